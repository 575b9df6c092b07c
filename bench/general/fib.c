/* fib.lw in C. */
#include "main.h"

static long fib(long n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

static void run(long size) { printf("%ld\n", fib(size)); }
