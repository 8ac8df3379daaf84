#!/bin/sh
# One player after another with no pause, each at a rate and in a format of its own.
plug
configure 'capture = hw:Loopback,1' 'playback = hw:Audio'
start
await_audio
while read -r file rate format channels; do
    play "$file" "$rate" "$format" "$channels"
done </vm/tracks
sleep 0.3
note after
