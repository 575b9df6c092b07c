/* edit_distance.lw in C. */
#include "main.h"

static long smaller(long a, long b) { return a < b ? a : b; }

static char *sample(long length, long seed) {
    char *text = malloc(length);
    if (!text) abort();
    for (long index = 0; index < length; index++) text[index] = "acgt"[index * index % seed % 4];
    return text;
}

static void run(long size) {
    const char *source = sample(size, 1009), *target = sample(size, 2003);
    long *row = malloc((size + 1) * sizeof(long));
    if (!row) abort();
    for (long column = 0; column <= size; column++) row[column] = column;
    for (long i = 1; i <= size; i++) {
        long diagonal = row[0];
        row[0] = i;
        for (long j = 1; j <= size; j++) {
            long replace = diagonal + (source[i - 1] != target[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replace, 1 + smaller(row[j], row[j - 1]));
        }
    }
    printf("%ld\n", row[size]);
}
