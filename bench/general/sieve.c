/* sieve.lw in C. */
#include "main.h"

static long count_primes(long limit) {
    bool *composite = calloc(limit + 1, sizeof(bool));
    if (!composite) abort();
    long count = 0;
    for (long n = 2; n <= limit; n++)
        if (!composite[n]) {
            count++;
            for (long multiple = n * n; multiple <= limit; multiple += n) composite[multiple] = true;
        }
    free(composite);
    return count;
}

static void run(long size) {
    long total = 0;
    for (long round = 1; round <= size; round++) total += count_primes(100000 + round);
    printf("%ld\n", total);
}
