#include "tests/fuzz/script.h"

#include <stdlib.h>

#include "common/time/time.h"

bool script_next(struct cursor *script, struct step *step)
{
    free(step->allocation);
    step->kind = cursor_u8(script);
    int pause = cursor_u8(script);
    step->pause = pause <= LONGEST_PAUSE_IN_MILLISECONDS
                      ? pause * MMT_MILLISECOND
                      : (pause - LONGEST_PAUSE_IN_MILLISECONDS) * MMT_SECOND;
    uint16_t size = cursor_u16(script);
    struct bytes data = cursor_take(script, (uint64_t)min64(size, (int64_t)script->left));
    step->allocation = script->overrun ? NULL : malloc(data.size + 1);
    if (step->allocation)
        step->data = (struct bytes){memcpy(step->allocation + 1, data.data, data.size), data.size};
    return step->allocation;
}

void script_prepare(struct simulation *simulation, uint8_t options)
{
    static const mmt_key key = {.id = 1, .secret = "a secret for the fuzz targets"};
    mmt_sender_settings *sender = &simulation->sender_settings;
    mmt_receiver_settings *receiver = &simulation->receiver_settings;
    simulation_init(simulation, 2);
    simulation_add_feedback(simulation);
    simulation->hostile = true;
    simulation->assets[0].source.size = simulation->assets[1].source.size = 16;
    simulation->assets[0].source.sync_size = 300;
    sender->mtu = 400;
    sender->max_viewers = 64;
    sender->crowd_guides = true;
    if (options & WITH_KEY) {
        sender->keys = receiver->keys = &key;
        sender->key_count = receiver->key_count = 1;
        sender->random[0] = receiver->random[1] = 1;
    }
    if (options & WITH_FEC)
        sender->fec = 0.2;
    if (options & WITH_TILES)
        simulation_add_tiles(simulation);
    if (options & WITH_LITTLE_ROOM) {
        receiver->memory_limit = 160 << 10;
        sender->history_size = 8 << 10;
        sender->max_viewers = 2;
    }
    if (options & WITH_KNOWN_FEEDBACK)
        receiver->feedback = sender->feedback;
    if (options & WITH_NO_LATENCY)
        receiver->latency = 0;
    if (options & WITH_ANY_FLOW)
        receiver->flow = (mmt_address){0};
    if (options & WITH_OMAF)
        receiver->feedback_form = MMT_FEEDBACK_OMAF;
}
