/*
 * Which JACK ports a channel is linked to.
 *
 *     mpd:left, mpd:right          one entry for each channel; an empty one links nothing
 *     system:playback_#            # is the channel's number, and a lone entry with it serves all
 *     mpd:left | mpv*:out_0, ...   several ports for one channel, with the wildcards * and ?
 *
 * A channel never takes "the next port that is there": when one is missing, that would send a
 * woofer's signal to a tweeter.
 */
#pragma once

#include "base/setting.h"

bool fw_links_check(const char *links, int channels, FwError *error);

/** What `links` says of `channel`, counted from 0; empty if nothing. */
void fw_links_entry(const char *links, int channel, char entry[FW_TEXT_SIZE]);

/** Whether `links` ties `channel` to the port with the full name `port`. */
bool fw_links_match(const char *links, int channel, const char *port);
bool fw_links_match_any_case(const char *links, int channel, const char *port);

/** Turns a port's name into an entry for it: ? replaces what links or a file would misread. */
void fw_links_disguise(char *port);
