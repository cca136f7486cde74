/* The patterns of patterns.ts with OpenMP tasks. Usage: patterns PATTERN TASKS WORK BATCH.
   It waits for all tasks after every BATCH of them, and prints the seconds of a second run. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 16, CELL = 8, PERIOD = 4 * WIDTH };

static int counts[PERIOD], columns[PERIOD][WIDTH], independent;
static double *cells;

static int reads(const char *pattern, int step, int column, int other) {
  if (!strcmp(pattern, "stencil")) return abs(other - column) <= 1;
  if (!strcmp(pattern, "fft")) return other == column || other == (column ^ (1 << step % 4));
  if (!strcmp(pattern, "tree")) return other == column >> 1;
  return !strcmp(pattern, "all-to-all");
}

static void check_stamp(double found, double expected) {
  if (found == expected) return;
  fprintf(stderr, "a task found stamp %g where %g was due\n", found, expected);
  exit(1);
}

static void spawn(long n, long work) {
  double *own = cells + (independent ? n : n % (2 * WIDTH)) * CELL;
  long before = n - n % WIDTH - WIDTH;
  double *row = cells + (n < WIDTH ? 0 : before % (2 * WIDTH)) * CELL;
  int count = n < WIDTH ? 0 : counts[n % PERIOD], *inputs = columns[n % PERIOD];
#pragma omp task depend(out : own[0]) depend(iterator(i = 0 : count), in : row[inputs[i] * CELL])
  {
    for (int i = 0; i < count; i++) check_stamp(row[inputs[i] * CELL], before + inputs[i] + 1);
    double x = 0.5;
    for (long i = 0; i < work; i++) x = x * 0.999 + 0.25;
    own[1] = x;
    own[0] = n + 1;
  }
}

static double run(long tasks, long work, long batch) {
  double seconds = 0;
#pragma omp parallel
#pragma omp single
  {
    double start = omp_get_wtime();
    for (long n = 0; n < tasks; n++) {
      spawn(n, work);
      if ((n + 1) % batch == 0) {
#pragma omp taskwait
      }
    }
#pragma omp taskwait
    seconds = omp_get_wtime() - start;
  }
  return seconds;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  long tasks = atol(argv[2]), work = atol(argv[3]), batch = atol(argv[4]);
  independent = !strcmp(argv[1], "independent");
  for (int n = 0; n < PERIOD; n++)
    for (int other = 0; other < WIDTH; other++)
      if (reads(argv[1], n / WIDTH, n % WIDTH, other)) columns[n][counts[n]++] = other;
  long count = independent ? tasks : 2 * WIDTH;
  cells = aligned_alloc(64, count * CELL * sizeof *cells);
  run(tasks, 0, batch);
  for (long i = 0; i < count * CELL; i++) cells[i] = -1;
  double seconds = run(tasks, work, batch);
  for (long n = tasks - count; n < tasks; n++) check_stamp(cells[n % count * CELL], n + 1);
  printf("%.9f\n", seconds);
}
