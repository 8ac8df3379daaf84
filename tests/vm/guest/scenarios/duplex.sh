#!/bin/sh
# Capture and playback on one card are read in step, and go on so after a release.
configure 'capture = hw:Dummy' 'playback = hw:Dummy' 'period = 128'
start
await_audio
sleep 3
note linked
configure 'capture = hw:Dummy' 'playback = hw:Dummy' 'release-after = 0.5'
systemctl reload flatwave
within 3 says /status/reason released
sleep 1
note released
