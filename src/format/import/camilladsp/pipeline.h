/* A CamillaDSP pipeline while it is being read, and what all its steps need. */
#pragma once

#include "format/import/flow/difference_equation.h"
#include "format/import/importer.h"
#include "format/text/yaml_fields.h"

/** A configuration does not state its version, but its spellings may show it. */
typedef enum FwCamillaVersion {
    FW_CAMILLA_UNSHOWN,
    FW_CAMILLA_UP_TO_3,
    FW_CAMILLA_FROM_4,
} FwCamillaVersion;

typedef struct FwPipeline {
    FwImport *import;
    FwFaults *faults;
    FwCamillaVersion version;
    double rate_hz;
    bool rate_is_known;
    size_t input_count;
    size_t channel_count; /**< After the steps so far. */
    FwBus bus;
} FwPipeline;

/** Reads the `parameters` of a filter or a processor, whose `definition` has its name as key. */
typedef void FwCamillaReader(FwPipeline *pipeline, FwYamlNode *definition, FwYamlNode *parameters);

typedef struct FwCamillaType {
    const char *name;
    FwCamillaReader *read;
} FwCamillaType;

/* These filter the selected channels, unless there has been a fault. */
void fw_pipeline_filter(FwPipeline *pipeline, const FwYamlNode *definition, FwStage stage);
void fw_pipeline_recurse(FwPipeline *pipeline, const FwYamlNode *definition,
                         FwDifferenceEquation equation);

/** Makes `cause` a fault of that definition. */
void fw_pipeline_fail(FwPipeline *pipeline, const FwYamlNode *definition, FwError *cause);

/** Insists that the rate is known, for a definition that depends on it. */
void fw_pipeline_need_rate(FwPipeline *pipeline, const FwYamlNode *definition);

/** A scalar's text, with $samplerate$ and $channels$ replaced. */
void fw_pipeline_expand(FwPipeline *pipeline, const FwYamlNode *scalar, char text[PATH_MAX]);

/** The factor that `gain`, `scale`, `inverted` and `mute` make together. */
double fw_camilla_gain(FwFaults *faults, FwYamlNode *mapping);

/** The numbers of a sequence, which may be NULL. */
double *fw_camilla_numbers(FwScratch *scratch, FwFaults *faults, FwYamlNode *sequence);

/** As fw_yaml_check_all_read(), but a description and labels are welcome. */
void fw_camilla_check_keys(FwFaults *faults, FwYamlNode *mapping);
