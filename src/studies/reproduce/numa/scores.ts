import { type Figure, factorBetween } from '../common/comparison.js';

/** The factor between a speed-up and the published one, or by which it passes a published bound. */
export function factorOff({ ours, published }: Figure): number {
  if (typeof published === 'object' && 'below' in published) return Math.max(1, Number(ours) / published.below);
  return factorBetween(Number(ours), Number(published));
}

export function pointsOff({ ours, published }: Figure): number {
  return Math.abs(Number(ours) - Number(published));
}

export function within(figures: readonly Figure[], error: typeof factorOff, bound: number): number {
  return figures.filter((figure) => error(figure) <= bound).length;
}

export function worst(figures: readonly Figure[], error: typeof factorOff): Figure {
  return figures.reduce((a, b) => (error(b) > error(a) ? b : a));
}

/** The geometric mean of the factors. */
export function meanFactorOff(figures: readonly Figure[]): number {
  return Math.exp(figures.reduce((sum, figure) => sum + Math.log(factorOff(figure)), 0) / figures.length);
}
