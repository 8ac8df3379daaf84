#!/bin/sh
# From the loopback to the USB DAC, through a profile.
plug
configure 'capture = hw:Loopback,1' 'playback = hw:Audio' '[daemon]' 'profile = /vm/profile.json'
start
await_audio
note idle
play noise.raw &
sleep 1
note playing
wait
sleep 0.3
note after
cat /proc/"$(systemctl show --value -p MainPID flatwave)"/task/*/stat >threads
flatwave devices >cards
flatwave ctl /devices/list >cards-over-osc
