// The loops of the jacobi workload, for cachegrind. Usage: jacobi N ITERATIONS
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  long n = atol(argv[1]), iterations = atol(argv[2]);
  // Volatile, so that the compiler makes the six accesses that the source shows, as the simulator does.
  volatile double *source = aligned_alloc(4096, n * n * sizeof(double));
  volatile double *target = aligned_alloc(4096, n * n * sizeof(double));
  for (long at = 0; at < n * n; at++) source[at] = at % 17;
  for (long at = 0; at < n * n; at++) target[at] = 0;
  for (long step = 0; step < iterations; step++) {
    for (long from = 0; from < n * n; from += n) {
      if (from == 0 || from + n == n * n) {
        for (long j = 0; j < n; j++) target[from + j] = source[from + j];
        continue;
      }
      target[from] = source[from];
      for (long at = from + 1; at < from + n - 1; at++) {
        target[at] = 0.2 * (source[at] + source[at - 1] + source[at + 1] + source[at - n] + source[at + n]);
      }
      target[from + n - 1] = source[from + n - 1];
    }
    volatile double *old = source;
    source = target;
    target = old;
  }
  printf("%f\n", source[n + 1]);
  return 0;
}
