#include "ctl/web/pairing.h"

#include "base/file.h"
#include "base/log.h"
#include "ctl/web/digest.h"

#include <inttypes.h>
#include <math.h>
#include <nettle/base16.h>
#include <nettle/hmac.h>
#include <nettle/memops.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SECRET_BYTES = 32,
    HALF_CODE_MODULUS = 10000,
};

/** False if the code is too long. The rest of `plain` is zeroed, so that it compares whole. */
static bool strip_separators(const char *code, char plain[FW_PAIRING_CODE_SIZE])
{
    memset(plain, 0, FW_PAIRING_CODE_SIZE);
    if (strlen(code) >= FW_PAIRING_CODE_SIZE) {
        return false;
    }
    for (size_t length = 0; *code; code++) {
        if (!strchr(" -\r\n", *code)) {
            plain[length++] = *code;
        }
    }
    return true;
}

bool fw_pairing_check_code(const char *code, FwError *error)
{
    char plain[FW_PAIRING_CODE_SIZE];
    if (*code && (!strip_separators(code, plain) || strlen(plain) < FW_PAIRING_CODE_LEAST)) {
        return FW_FAIL(error, FW_ERR_OPTION, "a pairing code needs from %d to %d characters",
                       FW_PAIRING_CODE_LEAST, FW_PAIRING_CODE_SIZE - 1);
    }
    return true;
}

static bool read_secret(const char *path, uint8_t secret[SECRET_BYTES], FwError *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        return FW_FAIL_SYSTEM(error, "cannot read %s", path);
    }
    const bool whole = fread(secret, SECRET_BYTES, 1, stream) == 1 && fgetc(stream) == EOF;
    fclose(stream);
    return whole || FW_FAIL(error, FW_ERR_FORMAT, "%s is damaged (remove it)", path);
}

static bool write_secret(const char *path, const uint8_t secret[SECRET_BYTES], FwError *error)
{
    FwDraft draft;
    if (!fw_draft_open(&draft, path, error)) {
        return false;
    }
    if (fchmod(fileno(draft.stream), S_IRUSR | S_IWUSR) != 0) {
        fw_error_set_system(error, "cannot make %s private", path);
        fw_draft_discard(&draft);
        return false;
    }
    fwrite(secret, SECRET_BYTES, 1, draft.stream);
    return fw_draft_commit(&draft, error);
}

static bool obtain_secret(const char *path, uint8_t secret[SECRET_BYTES], FwError *error)
{
    FwError trouble;
    const bool stored = access(path, F_OK) == 0;
    if (stored && read_secret(path, secret, &trouble)) {
        return true;
    }
    if (getentropy(secret, SECRET_BYTES) != 0) {
        return FW_FAIL_SYSTEM(error, "cannot make a pairing secret");
    }
    if (stored || !write_secret(path, secret, &trouble)) {
        fw_log_warning("%s; browsers will have to pair again after a restart", trouble.message);
    }
    return true;
}

static void derive(const uint8_t secret[SECRET_BYTES], const char *text, void *result, size_t size)
{
    struct hmac_sha256_ctx hmac;
    hmac_sha256_set_key(&hmac, SECRET_BYTES, secret);
    hmac_sha256_update(&hmac, strlen(text), (const uint8_t *)text);
    uint8_t digest[SHA256_DIGEST_SIZE];
    FW_DIGEST(hmac_sha256_digest, &hmac, digest);
    memcpy(result, digest, size);
}

bool fw_pairing_init(FwPairing *pairing, const char *path, const char *chosen_code, FwError *error)
{
    uint8_t secret[SECRET_BYTES];
    if (!fw_pairing_check_code(chosen_code, error) || !obtain_secret(path, secret, error)) {
        return false;
    }
    *pairing = (FwPairing){.forgiven_s = -INFINITY};
    if (*chosen_code) {
        snprintf(pairing->code, sizeof pairing->code, "%s", chosen_code);
    } else {
        uint64_t halves[2];
        derive(secret, "", halves, sizeof halves);
        snprintf(pairing->code, sizeof pairing->code, "%04" PRIu64 "-%04" PRIu64,
                 halves[0] % HALF_CODE_MODULUS, halves[1] % HALF_CODE_MODULUS);
    }
    uint8_t token[SHA256_DIGEST_SIZE];
    _Static_assert(BASE16_ENCODE_LENGTH(sizeof token) + 1 == FW_PAIRING_TOKEN_SIZE, "hex and NUL");
    derive(secret, pairing->code, token, sizeof token);
    base16_encode_update(pairing->token, sizeof token, token);
    return true;
}

double fw_pairing_wait_seconds(const FwPairing *pairing, double now_s)
{
    const double credit_s = (FW_PAIRING_FREE_TRIES - 1) * FW_PAIRING_SECONDS_PER_TRY;
    return fmax(pairing->forgiven_s - credit_s - now_s, 0);
}

FwPairingVerdict fw_pairing_try(FwPairing *pairing, const char *code, double now_s)
{
    if (fw_pairing_wait_seconds(pairing, now_s) > 0) {
        return FW_PAIRING_TOO_SOON;
    }
    char given[FW_PAIRING_CODE_SIZE];
    char right[FW_PAIRING_CODE_SIZE];
    if (strip_separators(code, given) && strip_separators(pairing->code, right) &&
        memeql_sec(given, right, sizeof right)) {
        return FW_PAIRING_RIGHT;
    }
    pairing->forgiven_s = fmax(pairing->forgiven_s, now_s) + FW_PAIRING_SECONDS_PER_TRY;
    return FW_PAIRING_WRONG;
}

bool fw_pairing_accepts(const FwPairing *pairing, const char *token)
{
    return token && strlen(token) + 1 == FW_PAIRING_TOKEN_SIZE &&
           memeql_sec(token, pairing->token, FW_PAIRING_TOKEN_SIZE);
}
