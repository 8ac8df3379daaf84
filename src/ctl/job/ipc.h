/*
 * How a job's process and the daemon talk: OSC messages on a socket pair, some with a descriptor.
 *
 * The job asks for the things below, and waits for FW_IPC_OK or FW_IPC_NO REASON. All else that
 * it sends is a value or an event of the parameter table, which the daemon passes on.
 */
#pragma once

#include "osc/message.h"

#define FW_IPC_DUCK "/ipc/duck"         /**< CHANNEL. Answered with its GAIN and DELAY_FRAMES. */
#define FW_IPC_PLAY "/ipc/play"         /**< With a capture. */
#define FW_IPC_RELEASE "/ipc/release"   /**< Stops the capture, and lets the music back. */
#define FW_IPC_APPLY "/ipc/apply"       /**< NAME, with a profile. */
#define FW_IPC_AUDITION "/ipc/audition" /**< With a profile that plays until the job ends. */

#define FW_IPC_OK "/ipc/ok"
#define FW_IPC_NO "/ipc/no"
/** Answers FW_IPC_PLAY: the gain or the delay has moved. */
#define FW_IPC_PATH_CHANGED "/ipc/path-changed"
#define FW_IPC_NEXT "/ipc/next" /**< Unasked: a client's /session/next or /adapt/stop. */

/** `attachment` may be -1. The sender keeps it. */
bool fw_ipc_send(int ipc, const FwMessage *message, int attachment);

/** The handler must close `attachment` unless it is -1. */
typedef void FwIpcHandler(void *context, const FwMessage *message, int attachment);

/** Takes one message. False once the other side has gone. */
bool fw_ipc_receive(int ipc, FwIpcHandler *handle, void *context);

/** A file in memory that holds these bytes, or -1. */
int fw_memory_file(const void *bytes, size_t size, FwError *error);
bool fw_memory_file_append(int fd, const void *bytes, size_t size, FwError *error);
