// `readonly` is gone at run time, so the compiler infers which fields can change. This holds the source to its rule.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const SOURCE = new URL('../../src/', import.meta.url);
const CLASS = /^(?:export )?(?:abstract )?class (\w+).*?^\}/gms;
const FIELD = /^ {2}(?:private |protected )?(\w+)!?(?:: [^=;(]+)?(?: = (.*))?;$/gm;
const STATED = /^(-?[\d.]+|true|false|undefined|'\w*'|(Number\.)?([A-Z][A-Z\d_]+|NaN))$/;

test('in a class with a scope, a field that is not readonly starts as a literal, or a method of the class assigns it', () => {
  const fields = readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [...readFileSync(new URL(file, SOURCE), 'utf8').matchAll(CLASS)])
    .filter(([text]) => /static (override )?readonly scope/.test(text))
    .flatMap(([text, owner]) => {
      const methods = text.replace(/^ {2}(private )?constructor\(.*?^ {2}(\) \{)?\}$/ms, '');
      return [...text.matchAll(FIELD)].map(([, name, start = '']) => {
        const isAssigned = new RegExp(`this\\.${name}( [-+*|?]*= |\\+\\+|--)`).test(methods);
        return { name: `${owner}.${name}`, isKnown: isAssigned || STATED.test(start) };
      });
    });
  expect(fields.length).toBeGreaterThan(100);
  expect(fields.filter(({ isKnown }) => !isKnown)).toEqual([]);
});
