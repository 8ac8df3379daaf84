#!/bin/sh
# The DAC comes after the daemon and after a player, under a name that alsa-lib defines per card.
configure 'capture = hw:Loopback,1' 'playback = front:CARD=Audio'
start
note absent
play long-tone-44100.raw 44100 &
sleep 0.5
plug
await_audio
sleep 0.8
note plugged
unplug
within 2 says /status/audio waiting
note unplugged
plug
await_audio
wait
play tone-48000-s32.raw 48000 S32_LE
sleep 0.3
note after
