// The loops of gather.mjs, for cachegrind. Usage: gather PASSES
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { TABLE = 1 << 20, HOT = 512, INDICES = 1 << 22 };

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  volatile double *table = aligned_alloc(4096, TABLE * sizeof(double));
  volatile int32_t *indices = aligned_alloc(4096, INDICES * sizeof(int32_t));
  for (int i = 0; i < TABLE; i++) table[i] = i % 17;
  uint32_t state = 1;
  for (int i = 0; i < INDICES; i++) {
    state = state * 1664525 + 1013904223;
    indices[i] = (state >> 8) & (state >> 28 < 3 ? TABLE - 1 : HOT - 1);
  }
  double sum = 0;
  for (int pass = atoi(argv[1]); pass > 0; pass--) {
    for (int i = 0; i < INDICES; i++) sum += table[indices[i]];
  }
  printf("%f\n", sum);
  return 0;
}
