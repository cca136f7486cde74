import type { ReadonlyView } from 'homenode';

export function average(values: ReadonlyView<Float64Array>, index: number): number {
  return (values[index] + values[index + 1] + values[index + 2]) / 3;
}
