/* Tiled Cholesky with OpenMP tasks, on the matrix of serial-work.mjs. Usage: cholesky tasks|plain. Prints seconds. */
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 2048, N = 128, SIDE = ROWS / N };
typedef double Tile[N][N];
static Tile tiles[SIDE][SIDE];

static double dot(const double *a, const double *b, int n) {
  double sum = 0;
  for (int k = 0; k < n; k++) sum += a[k] * b[k];
  return sum;
}

static void potrf(Tile c) {
  for (int j = 0; j < N; j++) {
    c[j][j] = sqrt(c[j][j] - dot(c[j], c[j], j));
    for (int i = j + 1; i < N; i++) c[i][j] = (c[i][j] - dot(c[i], c[j], j)) / c[j][j];
  }
}

static void trsm(Tile l, Tile c) {
  for (int j = 0; j < N; j++)
    for (int i = 0; i < N; i++) c[i][j] = (c[i][j] - dot(c[i], l[j], j)) / l[j][j];
}

/* c -= a b^T in 2 x 4 register blocks; only the lower triangle if a is b. */
static void update(Tile a, Tile b, Tile c) {
  for (int i = 0; i < N; i += 2)
    for (int j = 0; j < (a == b ? i + 2 : N); j += 4) {
      double sums[2][4] = {0};
      for (int k = 0; k < N; k++)
#pragma GCC unroll 8
        for (int s = 0; s < 8; s++) sums[s / 4][s % 4] += a[i + s / 4][k] * b[j + s % 4][k];
      for (int s = 0; s < 8; s++) c[i + s / 4][j + s % 4] -= sums[s / 4][s % 4];
    }
}

static double element(int row, int col) { return row == col ? ROWS : 1.0 / (1 + abs(row - col)); }

static double run(int deferred) {
  for (int row = 0; row < ROWS; row++)
    for (int col = 0; col < ROWS; col++) tiles[row / N][col / N][row % N][col % N] = element(row, col);
  double start = omp_get_wtime();
#pragma omp parallel if (deferred)
#pragma omp single
  for (int k = 0; k < SIDE; k++) {
#pragma omp task if (deferred) depend(inout : tiles[k][k])
    potrf(tiles[k][k]);
    for (int i = k + 1; i < SIDE; i++) {
#pragma omp task if (deferred) depend(in : tiles[k][k]) depend(inout : tiles[i][k])
      trsm(tiles[k][k], tiles[i][k]);
    }
    for (int j = k + 1; j < SIDE; j++)
      for (int i = j; i < SIDE; i++) {
#pragma omp task if (deferred) depend(in : tiles[i][k], tiles[j][k]) depend(inout : tiles[i][j])
        update(tiles[i][k], tiles[j][k], tiles[i][j]);
      }
  }
  return omp_get_wtime() - start;
}

int main(int argc, char **argv) {
  double seconds = run(argc == 2 && !strcmp(argv[1], "tasks"));
  /* The last row of L L^T involves every tile. */
  for (int col = 0; col < ROWS; col++) {
    double sum = 0;
    for (int k = 0; k <= col / N; k++)
      sum += dot(tiles[SIDE - 1][k][N - 1], tiles[col / N][k][col % N], k < col / N ? N : col % N + 1);
    if (!(fabs(sum - element(ROWS - 1, col)) < 1e-9)) return fprintf(stderr, "wrong factor in column %d\n", col), 1;
  }
  printf("%.9f\n", seconds);
}
