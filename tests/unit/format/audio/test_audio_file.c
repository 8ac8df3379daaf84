#include "support/check.h"

#include "base/memory.h"
#include "base/random.h"
#include "format/audio/audio_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[] = "/tmp/flatwave-test-XXXXXX";
static char path[sizeof folder + sizeof "/sound.wav"];

static int make_folder(void **state)
{
    (void)state;
    return mkdtemp(folder) && snprintf(path, sizeof path, "%s/sound.wav", folder) > 0 ? 0 : -1;
}

/** Fails if a draft was left behind. */
static int remove_folder(void **state)
{
    (void)state;
    unlink(path);
    return rmdir(folder);
}

static FwAudio noise(size_t channels, size_t frames)
{
    FwAudio audio = fw_audio_new(44100, channels, frames);
    FwRandom random = {1};
    for (size_t i = 0; i < channels * frames; i++) {
        audio.samples[i] = (float)(10 * fw_random_gaussian(&random));
    }
    return audio;
}

TEST(samples_and_metadata_of_any_length_come_back_exactly)
{
    static const size_t lengths[] = {0, 1, 2, 3000001};
    FwAudio written = noise(3, 20001);
    FwError error;
    for (size_t i = 0; i < FW_COUNT(lengths); i++) {
        char *text = memset(FW_NEW(char, lengths[i] + 1), 'x', lengths[i]);
        assert_ok(fw_audio_file_write(path, &written, text, &error), &error);
        FwAudio audio;
        char *metadata;
        assert_ok(fw_audio_file_read(path, &audio, &metadata, &error), &error);
        assert_true(audio.rate_hz == 44100 && audio.channels == 3 && audio.frames == 20001);
        assert_memory_equal(audio.samples, written.samples, 3 * 20001 * sizeof(float));
        assert_true(strcmp(metadata, text) == 0);
        fw_audio_free(&audio);
        free(metadata);
        free(text);
    }
    fw_audio_free(&written);
}

TEST(a_file_cut_anywhere_in_its_samples_is_refused)
{
    FwAudio written = noise(2, 20);
    FwError error;
    FwBytes whole;
    assert_ok(fw_audio_file_write(path, &written, NULL, &error), &error);
    assert_ok(fw_file_read(path, 1000, &whole, &error), &error);
    for (size_t size = 0; size < whole.size; size++) {
        FwAudio audio;
        const FwBytes cut = {whole.data, size};
        assert_refused(fw_audio_file_parse(&cut, "cut.wav", &audio, NULL, &error), &error,
                       "cut.wav: ");
    }
    free(whole.data);
    fw_audio_free(&written);
}

TEST(an_unfinished_writer_leaves_the_old_file)
{
    FwAudio old = noise(1, 10);
    FwError error;
    assert_ok(fw_audio_file_write(path, &old, NULL, &error), &error);

    FwAudioWriter *writer = fw_audio_writer_new(path, (FwAudioShape){48000, 1, 99}, NULL, &error);
    assert_ok(writer && fw_audio_writer_write(writer, &old, old.frames, &error), &error);
    assert_refused(fw_audio_writer_commit(writer, &error), &error, "10 of its 99 frames");
    fw_audio_writer_free(writer);

    FwAudioShape shape;
    FwAudioReader *reader = fw_audio_reader_new(path, &shape, &error);
    assert_ok(reader, &error);
    assert_true(shape.rate_hz == 44100 && shape.frames == 10);
    fw_audio_reader_free(reader);
    fw_audio_free(&old);
}

TEST(beyond_4_gib_the_header_still_gives_the_length)
{
    const FwAudioShape large = {48000, 2, 600000000};
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    char pipe_path[32];
    snprintf(pipe_path, sizeof pipe_path, "/dev/fd/%d", ends[1]);
    FwError error;
    fw_audio_writer_free(fw_audio_writer_new(pipe_path, large, NULL, &error));

    /* The header, and then a hole in place of the samples. */
    char header[256];
    const ssize_t size = read(ends[0], header, sizeof header);
    close(ends[0]);
    close(ends[1]);
    assert_ok(fw_file_write(path, header, (size_t)size, &error), &error);
    assert_int_equal(truncate(path, size + (off_t)large.frames * 2 * (off_t)sizeof(float)), 0);

    FwAudioShape shape;
    FwAudioReader *reader = fw_audio_reader_new(path, &shape, &error);
    assert_ok(reader, &error);
    assert_int_equal(shape.frames, large.frames);
    fw_audio_reader_free(reader);
    FwAudio audio;
    assert_refused(fw_audio_file_read(path, &audio, NULL, &error), &error, "limit");

    assert_int_equal(truncate(path, 1000), 0);
    assert_refused(fw_audio_reader_new(path, &shape, &error), &error, "cut short");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(samples_and_metadata_of_any_length_come_back_exactly),
        cmocka_unit_test(a_file_cut_anywhere_in_its_samples_is_refused),
        cmocka_unit_test(an_unfinished_writer_leaves_the_old_file),
        cmocka_unit_test(beyond_4_gib_the_header_still_gives_the_length),
    };
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
