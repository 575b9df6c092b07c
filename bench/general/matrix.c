/* matrix.lw in C. */
#include "main.h"

enum { SIZE = 120 };
typedef double row[SIZE];

static row *zeros(void) {
    row *matrix = calloc(SIZE, sizeof(row));
    if (!matrix) abort();
    return matrix;
}

static row *multiply(row *left, row *right) {
    row *product = zeros();
    for (long i = 0; i < SIZE; i++)
        for (long k = 0; k < SIZE; k++) {
            double factor = left[i][k];
            for (long j = 0; j < SIZE; j++) product[i][j] += factor * right[k][j];
        }
    return product;
}

static void run(long size) {
    row *transitions = zeros(), *power = transitions;
    for (long i = 0; i < SIZE; i++)
        for (long j = 0; j < SIZE; j++) transitions[i][j] = (i == j ? 0.99 : 0) + (i + j) % 4 / (150.0 * SIZE);
    for (long round = 0; round < size; round++) {
        row *next = multiply(power, transitions);
        if (power != transitions) free(power);
        power = next;
    }
    printf("%.12f\n", power[1][2]);
}
