#!/bin/sh
# The DAC is closed in silence, for longer than the watchdog waits, and another program can use it.
is_closed() { grep -q closed /proc/asound/Audio/pcm0p/sub0/status; }
plug
configure 'capture = hw:Loopback,1' 'playback = hw:Audio' 'release-after = 1' \
    '[daemon]' 'profile = /vm/profile.json'
start
await_audio
within 2 is_closed
note released
aplay -q -D hw:Audio -f dat -s 4800 /dev/zero
sleep 16
play noise.raw &
sleep 0.5
note playing
wait
within 2 is_closed
note after
systemctl show --value -p NRestarts flatwave >restarts
