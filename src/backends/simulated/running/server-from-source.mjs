// The entry of a kernel's thread when the package itself runs from its TypeScript sources, as it does in its own tests.
import { register } from 'tsx/esm/api';

register();
await import('./kernel-server.ts');
