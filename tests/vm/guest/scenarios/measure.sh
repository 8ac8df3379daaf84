#!/bin/sh
# A second flatwave is the room, between two more cables of the loopback. The correction that is
# designed for it then plays on the USB DAC.
mic_state() { head -n 1 /proc/asound/Loopback/pcm1c/sub2/status >"$1.mic"; }
flatwave serve --config /dev/null --state /tmp/room --port 7780 --http-port 0 --channels 1 \
    --backend alsa --capture hw:Loopback,1,1 --playback hw:Loopback,0,2 --sample-format s16 \
    --profile /vm/room.json &
room=$!
trap 'kill $room' EXIT
configure 'capture = hw:Loopback,1,0' 'playback = hw:Loopback,0,1' 'mic = hw:Loopback,1,2' \
    '[daemon]' 'channels = 1' '[measure]' 'seconds = 1' 'decay = 0.3' 'max-latency = 0.4' 'wake = 0'
start
await_audio
mic_state before
flatwave ctl --timeout 60 /measure/start &
job=$!
sleep 1
mic_state during
wait $job
sleep 0.3
mic_state after
flatwave ctl /design/target flat
flatwave ctl --timeout 60 /design/run
flatwave ctl /profile/save designed
cp /var/lib/flatwave/profiles/designed.json .
note designed

plug
configure 'capture = hw:Loopback,1,0' 'playback = hw:Audio'
systemctl restart flatwave
await_audio
play noise.raw
sleep 0.3
