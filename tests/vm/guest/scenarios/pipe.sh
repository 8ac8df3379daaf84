#!/bin/sh
# The pipe is made inside the unit's sandbox, and written by another user.
plug
configure 'capture = pipe:/run/flatwave/music' 'pipe-format = 48000:16:2' 'playback = hw:Audio' \
    '[daemon]' 'profile = /vm/profile.json'
start
await_audio
note idle
echo 'player:x:1000:1000::/:/bin/sh' >>/etc/passwd
echo 'player:x:1000:' >>/etc/group
su player -c 'cat /vm/noise.raw >/run/flatwave/music'
sleep 0.8
note after
