#include "format/profile/stage_codec.h"

#include "engine/stages/kinds.h"
#include "format/profile/json_fields.h"
#include "format/profile/level_codecs.h"

#include <stdlib.h>

#define KEYS(...) ((const char *const[]){"type", "role", __VA_ARGS__, NULL})

static bool read_gain(const json_t *object, FwStage *stage, FwError *error)
{
    double gain_db = 0;
    stage->gain = 1;
    if (!fw_json_optional_number(object, "factor", &stage->gain, error) ||
        !fw_json_optional_number(object, "gain_db", &gain_db, error)) {
        return false;
    }
    stage->gain *= fw_db_to_gain(gain_db);
    return true;
}

static json_t *write_gain(const FwStage *stage)
{
    return json_pack("{sf}", "factor", stage->gain);
}

static bool read_delay(const json_t *object, FwStage *stage, FwError *error)
{
    return fw_json_number(object, "seconds", &stage->delay_seconds, error);
}

static json_t *write_delay(const FwStage *stage)
{
    return json_pack("{sf}", "seconds", stage->delay_seconds);
}

static bool read_taps(const json_t *object, FwFir *fir, FwError *error)
{
    fir->taps = fw_json_floats(object, "taps", FW_MAX_TAPS, &fir->count, error);
    return fir->taps != NULL;
}

static bool read_fir(const json_t *object, FwStage *stage, FwError *error)
{
    return read_taps(object, &stage->fir, error);
}

static json_t *write_fir(const FwStage *stage)
{
    return json_pack("{so}", "taps", fw_json_from_floats(stage->fir.taps, stage->fir.count));
}

typedef bool ItemReader(const json_t *json, void *item, FwError *error);

/** Reads the list `key` into a new array. NULL on failure. */
static void *read_items(const json_t *object, const char *key, ItemReader *read, size_t item_size,
                        size_t *count, FwError *error)
{
    const json_t *list = fw_json_array(object, key, FW_MAX_SECTIONS, error);
    if (!list) {
        return NULL;
    }
    *count = json_array_size(list);
    char *items = calloc(*count + 1, item_size);
    if (!items) {
        return FW_NO_MEMORY(error);
    }
    for (size_t i = 0; i < *count; i++) {
        if (!read(json_array_get(list, i), items + i * item_size, error)) {
            fw_error_prefix(error, "entry %zu of \"%s\"", i + 1, key);
            free(items);
            return NULL;
        }
    }
    return items;
}

static bool read_biquad(const json_t *json, void *item, FwError *error)
{
    double c[5] = {0};
    const bool read = fw_json_numbers(json, c, FW_COUNT(c), error);
    *(FwBiquad *)item = (FwBiquad){c[0], c[1], c[2], c[3], c[4]};
    return read;
}

static bool read_biquads(const json_t *object, FwStage *stage, FwError *error)
{
    stage->biquads.items =
        read_items(object, "sections", read_biquad, sizeof(FwBiquad), &stage->biquads.count, error);
    return stage->biquads.items != NULL;
}

static json_t *write_biquads(const FwStage *stage)
{
    json_t *list = json_array();
    for (size_t i = 0; i < stage->biquads.count; i++) {
        const FwBiquad *b = &stage->biquads.items[i];
        list = fw_json_append(list, json_pack("[fffff]", b->b0, b->b1, b->b2, b->a1, b->a2));
    }
    return json_pack("{so}", "sections", list);
}

static bool read_band(const json_t *json, void *item, FwError *error)
{
    static const char *const keys[] = {"shape", "hz", "gain_db", "q", NULL};
    FwBand *band = item;
    size_t shape;
    if (!fw_json_only(json, keys, error) ||
        !fw_json_choice(json, "shape", fw_band_shape_names, &shape, error)) {
        return false;
    }
    *band = (FwBand){.shape = (FwBandShape)shape, .q = FW_BUTTERWORTH_Q};
    return fw_json_number(json, "hz", &band->hz, error) &&
           fw_json_optional_number(json, "q", &band->q, error) &&
           (!fw_band_has_gain(band->shape) ||
            fw_json_number(json, "gain_db", &band->gain_db, error));
}

static bool read_bands(const json_t *object, FwStage *stage, FwError *error)
{
    stage->bands.items =
        read_items(object, "bands", read_band, sizeof(FwBand), &stage->bands.count, error);
    return stage->bands.items != NULL;
}

static json_t *write_band(const FwBand *band)
{
    json_t *object = json_pack("{sssf}", "shape", fw_band_shape_names[band->shape], "hz", band->hz);
    if ((fw_band_has_gain(band->shape) &&
         json_object_set_new(object, "gain_db", json_real(band->gain_db)) != 0) ||
        (fw_band_has_q(band->shape) && json_object_set_new(object, "q", json_real(band->q)) != 0)) {
        json_decref(object);
        return NULL;
    }
    return object;
}

static json_t *write_bands(const FwStage *stage)
{
    json_t *list = json_array();
    for (size_t i = 0; i < stage->bands.count; i++) {
        list = fw_json_append(list, write_band(&stage->bands.items[i]));
    }
    return json_pack("{so}", "bands", list);
}

static bool read_section(const json_t *json, void *item, FwError *error)
{
    double c[4] = {0};
    const bool read = fw_json_numbers(json, c, FW_COUNT(c), error);
    *(FwSection *)item = (FwSection){c[0], c[1], c[2], c[3]};
    return read;
}

static bool read_bank(const json_t *object, FwStage *stage, FwError *error)
{
    FwBank *bank = &stage->bank;
    bank->sections =
        read_items(object, "sections", read_section, sizeof(FwSection), &bank->count, error);
    return bank->sections &&
           (!json_object_get(object, "taps") || read_taps(object, &bank->fir, error));
}

static json_t *write_bank(const FwStage *stage)
{
    const FwBank *bank = &stage->bank;
    json_t *list = json_array();
    for (size_t i = 0; i < bank->count; i++) {
        const FwSection *s = &bank->sections[i];
        list = fw_json_append(list, json_pack("[ffff]", s->b0, s->b1, s->a1, s->a2));
    }
    return json_pack("{soso}", "sections", list, "taps",
                     fw_json_from_floats(bank->fir.taps, bank->fir.count));
}

static const FwStageCodec fw_fir_codec = {KEYS("taps"), read_fir, write_fir};
static const FwStageCodec fw_bank_codec = {KEYS("sections", "taps"), read_bank, write_bank};
static const FwStageCodec fw_biquads_codec = {KEYS("sections"), read_biquads, write_biquads};
static const FwStageCodec fw_bands_codec = {KEYS("bands"), read_bands, write_bands};
static const FwStageCodec fw_delay_codec = {KEYS("seconds"), read_delay, write_delay};
static const FwStageCodec fw_gain_codec = {KEYS("factor", "gain_db"), read_gain, write_gain};

#define ROW(kind, name) [kind] = &fw_##name##_codec,
static const FwStageCodec *const codecs[FW_STAGE_KIND_COUNT] = {FW_EACH_STAGE_KIND(ROW)};

static bool read_kind_and_role(const json_t *object, FwStage *stage, FwError *error)
{
    const char *names[FW_STAGE_KIND_COUNT + 1] = {0};
    for (size_t kind = 0; kind < FW_STAGE_KIND_COUNT; kind++) {
        names[kind] = fw_stage_types[kind]->name;
    }
    size_t kind;
    size_t role = FW_ROLE_CORRECTION;
    if (!fw_json_choice(object, "type", names, &kind, error) ||
        (json_object_get(object, "role") &&
         !fw_json_choice(object, "role", fw_role_names, &role, error))) {
        return false;
    }
    /* The bank is the largest member of the union, so this zeroes all of it. */
    *stage = (FwStage){.kind = (FwStageKind)kind, .role = (FwRole)role, .bank = {0}};
    return true;
}

bool fw_stage_read(const json_t *object, FwProfile *profile, FwPlace place, FwError *error)
{
    FwStage stage;
    if (!read_kind_and_role(object, &stage, error)) {
        return false;
    }
    const FwStageCodec *codec = codecs[stage.kind];
    const bool added = fw_json_only(object, codec->keys, error) &&
                       codec->read(object, &stage, error) &&
                       fw_profile_add_at(profile, place, stage, error);
    if (fw_stage_type(&stage)->release) {
        fw_stage_type(&stage)->release(&stage);
    }
    return added;
}

json_t *fw_stage_write(const FwStage *stage)
{
    json_t *object =
        json_pack("{ssss}", "type", fw_stage_type(stage)->name, "role", fw_role_names[stage->role]);
    if (json_object_update_new(object, codecs[stage->kind]->write(stage)) != 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}
