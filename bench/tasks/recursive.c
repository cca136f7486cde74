/* The programs of recursive-kernels.mjs. Usage: recursive fib|queens N CUT_OFF EXPECTED. Prints the seconds of a second run. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int cut_off;

static long serial_fib(int n) { return n < 2 ? n : serial_fib(n - 1) + serial_fib(n - 2); }

static long fib(int n) {
  if (n < cut_off) return serial_fib(n);
  long a, b;
#pragma omp task shared(a)
  a = fib(n - 1);
#pragma omp task shared(b)
  b = fib(n - 2);
#pragma omp taskwait
  return a + b;
}

static long serial_queens(int n, int row, int straight, int left, int right) {
  if (row == n) return 1;
  long count = 0;
  for (int bit = 1; bit < 1 << n; bit <<= 1)
    if (!(bit & (straight | left | right)))
      count += serial_queens(n, row + 1, straight | bit, (left | bit) << 1, (right | bit) >> 1);
  return count;
}

static long queens(int n, int row, int straight, int left, int right) {
  if (row >= cut_off) return serial_queens(n, row, straight, left, right);
  long terms[32] = {0}, count = 0;
  for (int column = 0, bit = 1; column < n; column++, bit <<= 1) {
    if (bit & (straight | left | right)) continue;
#pragma omp task shared(terms)
    terms[column] = queens(n, row + 1, straight | bit, (left | bit) << 1, (right | bit) >> 1);
  }
#pragma omp taskwait
  for (int column = 0; column < n; column++) count += terms[column];
  return count;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  cut_off = atoi(argv[3]);
  double seconds = 0;
  for (int run = 0; run < 2; run++) {
    long result = 0;
    double start = omp_get_wtime();
#pragma omp parallel
#pragma omp single
    result = strcmp(argv[1], "fib") ? queens(atoi(argv[2]), 0, 0, 0, 0) : fib(atoi(argv[2]));
    seconds = omp_get_wtime() - start;
    if (result != atol(argv[4])) return fprintf(stderr, "wrong result %ld\n", result), 1;
  }
  printf("%.9f\n", seconds);
}
