#!/bin/sh
# A plug must not hide a missing channel, and a map puts each output where it says.
plug
configure 'playback = plughw:Audio' '[daemon]' 'channels = 3'
start
note three
configure 'capture = hw:Loopback,1' 'playback = plughw:Audio' 'playback-channels = 2,1'
systemctl restart flatwave
await_audio
play noise.raw
sleep 0.3
