/* Cholesky over OpenBLAS. Usage: cholesky tasks|dpotrf n tile. Prints the seconds of its second factorisation, and the
   sum of the factor's diagonal. `tasks` is OpenMP tasks on tiles, with one thread a call; `dpotrf` is one threaded call. */
#include <cblas.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void dpotrf_(const char *uplo, const int *n, double *a, const int *lda, int *info, size_t);

static int size, side;
static double *data;

/* Column-major, which is the library's own order. */
static double *tile(int i, int j) { return data + (size_t)(i * side + j) * size * size; }

static void potrf(double *a) {
  int info;
  dpotrf_("L", &size, a, &size, &info, 1);
  if (info) exit(1);
}

static void tasks(void) {
#pragma omp parallel
#pragma omp single
  for (int k = 0; k < side; k++) {
    double *l = tile(k, k);
#pragma omp task depend(inout : *l)
    potrf(l);
    for (int i = k + 1; i < side; i++) {
      double *c = tile(i, k);
#pragma omp task depend(in : *l) depend(inout : *c)
      cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, size, size, 1, l, size, c, size);
    }
    for (int j = k + 1; j < side; j++) {
      double *b = tile(j, k), *square = tile(j, j);
#pragma omp task depend(in : *b) depend(inout : *square)
      cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, size, size, -1, b, size, 1, square, size);
      for (int i = j + 1; i < side; i++) {
        double *a = tile(i, k), *c = tile(i, j);
#pragma omp task depend(in : *a, *b) depend(inout : *c)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, size, size, size, -1, a, size, b, size, 1, c, size);
      }
    }
  }
}

int main(int argc, char **argv) {
  int n = atoi(argv[2]), tiled = argc == 4 && !strcmp(argv[1], "tasks");
  size = tiled ? atoi(argv[3]) : n;
  side = n / size;
  data = aligned_alloc(4096, sizeof(double) * n * n);
  openblas_set_num_threads(tiled ? 1 : omp_get_max_threads());
  double seconds = 0, sum = 0;
  for (int round = 0; round < 2; round++) {
    for (int col = 0; col < n; col++)
      for (int row = col; row < n; row++)
        tile(row / size, col / size)[col % size * (size_t)size + row % size] = row == col ? n : 1.0 / (1 + row - col);
    double start = omp_get_wtime();
    if (tiled) tasks();
    else potrf(data);
    seconds = omp_get_wtime() - start;
  }
  for (int i = 0; i < n; i++) sum += tile(i / size, i / size)[i % size * (size_t)(size + 1)];
  printf("[%.9f, %.17g]\n", seconds, sum);
}
