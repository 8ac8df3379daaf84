#!/bin/sh
# The volume and the profile outlast a restart and a kill, and a reload keeps the sound.
plug
configure 'capture = hw:Loopback,1' 'playback = hw:Audio'
start
cp /vm/profile.json /var/lib/flatwave/profiles/room.json
chown flatwave /var/lib/flatwave/profiles/room.json
flatwave ctl /profile/load room
flatwave ctl /volume -12
systemctl restart flatwave
await_audio
play noise.raw
kill -9 "$(systemctl show --value -p MainPID flatwave)"
sleep 0.5
await_audio
play other-noise.raw &
sleep 0.5
systemctl reload flatwave
wait
sleep 0.3
note after
