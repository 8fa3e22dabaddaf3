/* The functions that need no call into Go. */
#include <stdlib.h>
#include <string.h>

#include "blockqp.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

EXPORT const blockqp_array *blockqp_find(const blockqp_reply *reply, const char *name) {
    for (int32_t k = 0; reply && name && k < reply->data.count; k++) {
        if (strcmp(reply->data.arrays[k].name, name) == 0) {
            return &reply->data.arrays[k];
        }
    }
    return NULL;
}

/* A reply is one block of memory. */
EXPORT void blockqp_free(blockqp_reply *reply) { free(reply); }
