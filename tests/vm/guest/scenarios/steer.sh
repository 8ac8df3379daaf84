#!/bin/sh
# The DAC is a second cable of the loopback, made to run 1000 ppm fast.
shift_of() { echo "iface=PCM,name=PCM Rate Shift 100000,device=1,subdevice=$1"; }
amixer -q -c Loopback cset "$(shift_of 7)" 99900
tap hw:Loopback,0,7
configure 'capture = hw:Loopback,1' 'playback = tap'
start
await_audio
play long-noise.raw &
sleep 7
for _ in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20; do
    amixer -c Loopback cget "$(shift_of 0)" | sed -n 's/.*: values=//p' >>shifts
    sleep 0.13
done
note playing
wait
sleep 0.3
note after
systemctl stop flatwave
amixer -c Loopback cget "$(shift_of 0)" | sed -n 's/.*: values=//p' >last-shift
