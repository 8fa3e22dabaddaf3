/* Minimizes ½‖x‖² + gᵀx subject to x₁ + x₂ = 1 and x ≥ 0, for two values of g. In capi/:
 *
 *     go build -buildmode=c-shared -o lib/libblockqp.so
 *     cc -I. example/main.c -Llib -lblockqp -Wl,-rpath,"$PWD/lib" -o lib/example && lib/example
 */
#include <stdio.h>
#include <stdlib.h>

#include "blockqp.h"

static blockqp_reply *checked(blockqp_reply *reply) {
    if (reply->error) {
        fprintf(stderr, "%s\n", reply->error);
        exit(1);
    }
    return reply;
}

int main(void) {
    const blockqp_array arrays[] = {
        {.name = "H", .rows = 2, .cols = 2, .ptr = (int32_t[]){0, 1, 2}, .indices = (int32_t[]){0, 1},
         .count = 2, .values = (double[]){1, 1}},
        {.name = "A", .rows = 1, .cols = 2, .count = 2, .values = (double[]){1, 1}},
        {.name = "b", .count = 1, .values = (double[]){1}},
        {.name = "lb", .count = 2, .values = (double[]){0, 0}},
    };
    const blockqp_data problem = {.arrays = arrays, .count = 4};
    const blockqp_data options = {.json = "{\"eps_abs\": 1e-9}"};
    blockqp_solver solver;
    blockqp_free(checked(blockqp_new(&problem, &options, &solver)));

    const double costs[2][2] = {{-1, -1.5}, {-3, -1}};
    for (int k = 0; k < 2; k++) {
        const blockqp_array g = {.name = "g", .count = 2, .values = costs[k]};
        blockqp_free(checked(blockqp_update(solver, &(blockqp_data){.arrays = &g, .count = 1})));

        blockqp_reply *result = checked(blockqp_solve(solver, NULL, NULL));
        const double *x = blockqp_find(result, "x")->values;
        printf("%s: %.4f at (%.2f, %.2f)\n", result->status, result->objective, x[0], x[1]);
        blockqp_free(result);
    }
    blockqp_close(solver);
    return 0;
}
