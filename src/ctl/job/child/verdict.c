#include "ctl/job/child/verdict.h"

/** A repeated take differs by less than this, so a smaller loss is a tie. */
static const double tie_db = 0.1;

/** A design is for all the seats, so at any one a signal may lose this much to the others. */
static const double most_loss_db = 1;

FwVerified fw_verdict_mean(const FwVerdict *verdict)
{
    FwVerified sum = {0};
    double count = 0;
    for (const FwVerified *row = verdict->rows; row < verdict->rows + verdict->count; row++) {
        if (!row->is_pair) {
            sum.before_db += row->before_db;
            sum.predicted_db += row->predicted_db;
            sum.after_db += row->after_db;
            count++;
        }
    }
    return (FwVerified){.before_db = sum.before_db / count,
                        .predicted_db = sum.predicted_db / count,
                        .after_db = sum.after_db / count,
                        .rival_db = NAN};
}

static double loss_db(const FwVerified *row)
{
    return row->after_db - row->rival_db;
}

bool fw_verdict_check(const FwVerdict *verdict, FwError *error)
{
    const FwVerified *worst = NULL;
    double after_db = 0;
    double rival_db = 0;
    double count = 0;
    for (const FwVerified *row = verdict->rows; row < verdict->rows + verdict->count; row++) {
        if (isfinite(row->rival_db)) {
            worst = worst && loss_db(worst) >= loss_db(row) ? worst : row;
            after_db += row->after_db;
            rival_db += row->rival_db;
            count++;
        }
    }
    if (worst && count > 1 && loss_db(worst) > most_loss_db) {
        return FW_FAIL(error, FW_ERR_REFUSED,
                       "the deviation was worse for %s, %.2f dB against %.2f dB", worst->title.text,
                       worst->after_db, worst->rival_db);
    }
    return after_db <= rival_db + count * tie_db ||
           FW_FAIL(error, FW_ERR_REFUSED, "the deviation was worse, %.2f dB against %.2f dB",
                   after_db / count, rival_db / count);
}
