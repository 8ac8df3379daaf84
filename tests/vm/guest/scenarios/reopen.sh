#!/bin/sh
# snd-dummy is a DAC with several rates, though none above 48 kHz.
tap hw:Dummy
configure 'capture = hw:Loopback,1' 'playback = tap' 'rate-change = reopen' \
    '[daemon]' 'profile = /vm/profile.json'
start
await_audio
for rate in 44100 32000 96000; do
    play "tone-$rate.raw" $rate &
    sleep 1
    note $rate
    wait
done
