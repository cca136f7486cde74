// The worker's entry when the package itself runs from its TypeScript sources, as it does in its own tests.
import { register } from 'tsx/esm/api';

register();
export default (await import('./worker.ts')).default;
