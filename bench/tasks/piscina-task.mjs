import { workerData } from 'piscina';

const cells = new Float64Array(workerData.cells);

/** The same work as the kernels in kernels.ts. `inputs` holds pairs of an index and the stamp due there. */
export default function task({ stamp, work, own, inputs }) {
  for (let i = 0; i < inputs.length; i += 2) {
    if (cells[inputs[i]] !== inputs[i + 1]) throw new Error(`task ${stamp} found a wrong stamp`);
  }
  let x = 0.5;
  for (let i = 0; i < work; i++) x = x * 0.999 + 0.25;
  cells[own + 1] = x;
  cells[own] = stamp;
}
