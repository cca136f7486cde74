/* The loops of loops.mjs. Usage: loops program sweeps sizes... Prints the seconds of the sweeps, and the output's sum. */
#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TASKS = 16 };

static uint32_t hash(int i) { return (uint32_t)(i + 1) * 0x9e3779b1u >> 12; }
static void *pages(size_t bytes) { return memset(aligned_alloc(4096, (bytes + 4095) / 4096 * 4096), 0, bytes); }

static double *doubles(int length) {
  double *array = pages(length * sizeof *array);
  for (int i = 0; i < length; i++) array[i] = hash(i) / 1048576.0;
  return array;
}

static void jacobi(int n, const double *restrict a, double *restrict b) {
#pragma omp parallel for
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < n - 1; j++) {
      int at = i * n + j;
      b[at] = 0.2 * (a[at] + a[at - 1] + a[at + 1] + a[at - n] + a[at + n]);
    }
}

static void red_black(int n, int colour, double *a) {
#pragma omp parallel for
  for (int i = 1; i < n - 1; i++)
    for (int j = 1 + ((i + colour) & 1); j < n - 1; j += 2)
      a[i * n + j] = 0.25 * (a[(i - 1) * n + j] + a[(i + 1) * n + j] + a[i * n + j - 1] + a[i * n + j + 1]);
}

static void triad(int n, double scale, double *restrict a, const double *restrict b, const double *restrict c) {
#pragma omp parallel for
  for (int i = 0; i < n; i++) a[i] = b[i] + scale * c[i];
}

static void k_means(int n, int dimensions, int clusters, const double *restrict points, const double *restrict centres,
                    int *restrict labels, double *restrict all_sums) {
#pragma omp parallel for
  for (int piece = 0; piece < TASKS; piece++) {
    double *sums = all_sums + piece * clusters * dimensions;
    for (int i = (long)piece * n / TASKS; i < (long)(piece + 1) * n / TASKS; i++) {
      int nearest = 0;
      double least = INFINITY;
      for (int c = 0; c < clusters; c++) {
        double found = 0;
        for (int d = 0; d < dimensions; d++) {
          double difference = points[i * dimensions + d] - centres[c * dimensions + d];
          found += difference * difference;
        }
        if (found < least) least = found, nearest = c;
      }
      labels[i] = nearest;
      for (int d = 0; d < dimensions; d++) sums[nearest * dimensions + d] += points[i * dimensions + d];
    }
  }
}

static void spmv(int n, const int *restrict starts, const int *restrict columns, const double *restrict values,
                 const double *restrict x, double *restrict y) {
#pragma omp parallel for
  for (int row = 0; row < n; row++) {
    double sum = 0;
    for (int k = starts[row]; k < starts[row + 1]; k++) sum += values[k] * x[columns[k]];
    y[row] = sum;
  }
}

/* The copy of n keeps a store of a byte from seeming to change it, which would prevent vectorisation. */
static void blur(int n, const uint8_t *restrict a, uint8_t *restrict b) {
#pragma omp parallel for firstprivate(n, a, b)
  for (int y = 1; y < n - 1; y++)
    for (int x = 1; x < n - 1; x++) {
      int sum = 0;
      for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++) sum += a[(y + dy) * n + x + dx];
      b[y * n + x] = sum / 9;
    }
}

/* The first two sweeps are not timed: they start the threads, as they compile the kernel on the other side. */
#define MEASURE(sweep, output, length)                                 \
  do {                                                                 \
    double start = 0, sum = 0;                                         \
    for (int s = 0; s < sweeps + 2; s++) {                             \
      if (s == 2) start = omp_get_wtime();                             \
      sweep;                                                           \
    }                                                                  \
    double seconds = omp_get_wtime() - start;                          \
    for (int i = 0; i < (length); i++) sum += (output)[i];             \
    return printf("[%.9f, %.17g]\n", seconds, sum) < 0;                \
  } while (0)

int main(int argc, char **argv) {
  const char *name = argv[1];
  int sweeps = atoi(argv[2]), n = atoi(argv[3]), p = argc > 4 ? atoi(argv[4]) : 0, q = argc > 5 ? atoi(argv[5]) : 0;
  if (!strcmp(name, "jacobi")) {
    double *grid[] = {doubles(n * n), doubles(n * n)};
    MEASURE(jacobi(n, grid[s % 2], grid[1 - s % 2]), grid[0], n * n);
  }
  if (!strcmp(name, "red-black")) {
    double *a = doubles(n * n);
    MEASURE(red_black(n, s % 2, a), a, n * n);
  }
  if (!strcmp(name, "triad")) {
    double *a = doubles(n), *b = doubles(n), *c = doubles(n);
    MEASURE(triad(n, s + 0.5, a, b, c), a, n);
  }
  if (!strcmp(name, "k-means")) {
    double *points = doubles(n * p), *centres = doubles(p * q), *sums = pages(TASKS * p * q * sizeof *sums);
    int *labels = pages(n * sizeof *labels);
    MEASURE(k_means(n, p, q, points, centres, labels, sums), sums, TASKS * p * q);
  }
  if (!strcmp(name, "spmv")) {
    int *starts = pages((n + 1) * sizeof *starts), *columns = pages(n * p * sizeof *columns);
    for (int row = 0; row <= n; row++) starts[row] = row * p;
    for (int k = 0; k < n * p; k++) columns[k] = (k / p + hash(k) % q) % n;
    double *values = doubles(n * p), *x = doubles(n), *y = doubles(n);
    MEASURE(spmv(n, starts, columns, values, x, y), y, n);
  }
  uint8_t *image[] = {pages(n * n), pages(n * n)};
  for (int i = 0; i < n * n; i++) image[0][i] = image[1][i] = hash(i);
  MEASURE(blur(n, image[s % 2], image[1 - s % 2]), image[0], n * n);
}
