/* The least that replays a course-style trace: one 32 KiB, 8-way LRU cache with 64-byte lines, for all cores.
 * Prints accesses and misses. It checks nothing. With -DTUNED it parses blocks of bytes itself, without the C library. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SETS = 64, WAYS = 8, LINE_BITS = 6 };
static uint64_t tags[SETS][WAYS], used[SETS][WAYS], accesses, misses;

static void touch(uint64_t address) {
  uint64_t line = address >> LINE_BITS, set = line % SETS;
  int oldest = 0;
  accesses++;
  for (int way = 0; way < WAYS; way++) {
    if (used[set][way] && tags[set][way] == line) {
      used[set][way] = accesses;
      return;
    }
  }
  for (int way = 1; way < WAYS; way++) if (used[set][way] < used[set][oldest]) oldest = way;
  tags[set][oldest] = line;
  used[set][oldest] = accesses;
  misses++;
}

int main(int argc, char **argv) {
  FILE *trace = argc == 2 ? fopen(argv[1], "r") : NULL;
  if (!trace) return 2;
#ifdef TUNED
  static char block[1 << 18];
  uint64_t value = 0;
  for (size_t length; (length = fread(block, 1, sizeof block, trace)) > 0;) {
    for (size_t i = 0; i < length; i++) {
      char c = block[i];
      if (c == '\n') touch(value);
      value = c <= ' ' ? 0 : value << 4 | ((c & 15) + 9 * (c >> 6));
    }
  }
#else
  char text[128], *rest;
  while (fgets(text, sizeof text, trace)) {
    strtoul(text, &rest, 10);
    touch(strtoull(rest + 3, NULL, 16));
  }
#endif
  printf("%llu %llu\n", (unsigned long long)accesses, (unsigned long long)misses);
  return 0;
}
