import { z } from 'zod';
import { exactBytes, parseBytes } from '../../support/units.js';

/** What a policy's options hold once they are read. */
export type ValuesOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

// Values arrive typed from a file and as text from `--set`, so every field reads both.

function fromText(value: unknown): unknown {
  if (typeof value !== 'string' || value.trim() === '') return value;
  const number = Number(value);
  return Number.isNaN(number) ? value : number;
}

function wholeNumber(min: number, max: number, error: string): z.ZodNumber {
  return z.number({ error }).int({ error }).min(min, { error }).max(max, { error });
}

export function count(min: number, max: number): z.ZodType<number> {
  return z.preprocess(fromText, wholeNumber(min, max, `a whole number from ${min} to ${max}`));
}

/** A whole number, or one of a few words such as `auto`. */
export function countOr<const Word extends string>(min: number, max: number, words: Word[]): z.ZodType<number | Word> {
  const error = `${words.join(', ')} or a whole number from ${min} to ${max}`;
  return z.preprocess(fromText, z.union([wholeNumber(min, max, error), z.enum(words)], { error }));
}

export function cycles(): z.ZodType<number> {
  return z.preprocess(fromText, wholeNumber(0, 1e7, 'a whole number of cycles from 0 to 10000000'));
}

export function real(min: number, max: number): z.ZodType<number> {
  const error = `a number from ${min} to ${max}`;
  return z.preprocess(fromText, z.number({ error }).min(min, { error }).max(max, { error }));
}

/** GB/s, with GB = 10^9 bytes. */
export function bandwidth(): z.ZodType<number | 'unlimited'> {
  const error = 'unlimited, or a number of GB/s from 0.001 up';
  return z.preprocess(fromText, z.union([z.number().min(0.001, { error }), z.literal('unlimited')], { error }));
}

export function bytes(min: number, max: number): z.ZodType<number> {
  const error = `a size such as 32KiB, from ${exactBytes(min)} to ${exactBytes(max)}`;
  const read = (value: unknown): unknown => (typeof value === 'string' ? (parseBytes(value) ?? value) : value);
  return z.preprocess(read, wholeNumber(min, max, error)).meta({ unit: 'bytes' });
}

export function choice<const Word extends string>(words: Word[]): z.ZodType<Word> {
  return z.preprocess(lowerCase, z.enum(words, { error: `one of ${words.join(', ')}` }));
}

/** The name of a policy; its seam checks it. */
export function policyName(): z.ZodType<string> {
  return z.preprocess(lowerCase, z.string({ error: 'the name of a policy' }));
}

export function flag(): z.ZodType<boolean> {
  const read = (value: unknown): unknown => (value === 'true' ? true : value === 'false' ? false : value);
  return z.preprocess((value) => read(lowerCase(value)), z.boolean({ error: 'true or false' }));
}

function lowerCase(value: unknown): unknown {
  return typeof value === 'string' ? value.trim().toLowerCase() : value;
}
