/** The start of every C file. It includes no header, so a compiler without them will do. */
export const PREAMBLE = `
typedef __INT8_TYPE__ int8_t;
typedef __UINT8_TYPE__ uint8_t;
typedef __INT16_TYPE__ int16_t;
typedef __UINT16_TYPE__ uint16_t;
typedef __INT32_TYPE__ int32_t;
typedef __UINT32_TYPE__ uint32_t;
typedef __INT64_TYPE__ int64_t;
typedef __UINT64_TYPE__ uint64_t;
#if __FLT_EVAL_METHOD__ == 2 || defined(__FAST_MATH__)
#error "this compiler does not compute in IEEE doubles"
#endif
#define NOT_A_NUMBER __builtin_nan("")
#define INLINE static inline __attribute__((always_inline, unused))

INLINE uint64_t to_bits(double x) { uint64_t bits; __builtin_memcpy(&bits, &x, 8); return bits; }
INLINE double from_bits(uint64_t bits) { double x; __builtin_memcpy(&x, &bits, 8); return x; }
INLINE double lesser(double a, double b) { return a < b ? a : b; }
INLINE double greater(double a, double b) { return a > b ? a : b; }

/* Math.min and Math.max: NaN wins, and -0 is less than 0. */
INLINE double minimum(double a, double b) {
  return a < b ? a : b < a ? b : a == b ? from_bits(to_bits(a) | to_bits(b)) : a + b;
}
INLINE double maximum(double a, double b) {
  return a > b ? a : b > a ? b : a == b ? from_bits(to_bits(a) & to_bits(b)) : a + b;
}

/* Math.round: halves go up. */
INLINE double round_up(double x) { double up = __builtin_ceil(x); return up - 0.5 > x ? up - 1 : up; }

/* Math.fround. Copying the sign changes nothing, but keeps GCC's vectoriser from cancelling the two conversions. */
INLINE double to_single(double x) { return __builtin_copysignf((float)x, (float)__builtin_copysign(1, x)); }

/* ToInt32: the integer part, modulo 2^32. The subtraction is exact, and gives NaN for an infinity. */
INLINE int32_t wrap_lanes(double x) {
  double whole = __builtin_trunc(x);
  double rest = whole - 4294967296.0 * __builtin_rint(whole * (1 / 4294967296.0));
  return (int32_t)(rest == rest ? (rest < 2147483648.0 ? rest : -2147483648.0) : 0);
}
INLINE int32_t wrap(double x) {
  return __builtin_expect(__builtin_fabs(x) < 9223372036854775808.0, 1) ? (int32_t)(int64_t)x : wrap_lanes(x);
}

/* A store to a Uint8ClampedArray: halves go to the even neighbour, and NaN to 0. */
INLINE int32_t clamp_byte(double x) { return (int32_t)__builtin_rint(lesser(greater(x, 0), 255)); }

INLINE int overlap(const void *a, int64_t a_bytes, const void *b, int64_t b_bytes) {
  return a_bytes > 0 && b_bytes > 0 && (uint64_t)a < (uint64_t)b + b_bytes && (uint64_t)b < (uint64_t)a + a_bytes;
}
`;
