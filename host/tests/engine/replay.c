/* Plays operations from standard input to the core, and writes each event after a byte of its kind.
 * The samples of each push get a block of their own, so that a sanitizer sees any read past them.
 */
#include <stdio.h>
#include <stdlib.h>

#include "../../../firmware/generated/model.h"

enum { START, PUSH, STAMP, STOP };

static void write_event(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    if (fputc((int)kind, context) == EOF || fwrite(event, size, 1, context) != 1U) {
        abort();
    }
}

static void push(bl_core *core, uint32_t count) {
    int16_t *const xyz = malloc(6U * (size_t)count);
    if (xyz == NULL || fread(xyz, 6, count, stdin) != count) {
        abort();
    }
    bl_core_push(core, xyz, count);
    free(xyz);
}

int main(void) {
    static bl_core core;
    bl_core_init(&core, &bl_default_model, (bl_sink){write_event, stdout});
    core.trace = true;
    struct {
        int64_t time_ns;
        uint32_t kind;
        uint32_t amount;
    } call;
    while (fread(&call, sizeof call, 1, stdin) == 1U) {
        if (call.kind == START) {
            (void)bl_core_start(&core, call.time_ns, call.amount);
        } else if (call.kind == PUSH) {
            push(&core, call.amount);
        } else if (call.kind == STAMP) {
            bl_core_stamp(&core, call.time_ns);
        } else {
            bl_core_stop(&core);
        }
    }
    bl_core_finish(&core);
    return 0;
}
