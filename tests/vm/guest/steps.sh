#!/bin/sh
# What the scenarios are made of. Each runs in a folder of its own, which the tests then read.

# within SECONDS COMMAND...: until it succeeds.
within() {
    tries=$(($1 * 20))
    shift
    until "$@"; do
        tries=$((tries - 1))
        [ $tries -gt 0 ]
        sleep 0.05
    done
}

# The guest has no udev to do this.
grant_cards() {
    chgrp audio /dev/snd/*
    chmod 660 /dev/snd/*
}

plug() {
    within 5 test -e "/sys/bus/usb/devices/1-$PORT/authorized"
    echo 1 >"/sys/bus/usb/devices/1-$PORT/authorized"
    within 5 test -e /proc/asound/Audio/pcm0p
    volume=$(amixer -c Audio controls | sed -n 's/,.*Volume.$//p')
    amixer -q -c Audio cset "$volume" 100%
    grant_cards
}

unplug() {
    echo 0 >"/sys/bus/usb/devices/1-$PORT/authorized"
}

# configure LINE...: the lines follow `backend = alsa` in [audio].
configure() {
    mkdir -p /etc/flatwave
    printf '%s\n' '[audio]' 'backend = alsa' "$@" >/etc/flatwave/flatwave.ini
}

says() {
    flatwave ctl "$1" | grep -q "$2"
}

start() {
    grant_cards
    systemctl start flatwave
}

await_audio() {
    within 10 says /status/audio running
    sleep 0.2
}

# note NAME: all of /status, as it is now.
note() {
    flatwave ctl /status >"$1.status"
}

# tap PCM: defines the PCM `tap`, which is that one with a copy of what it plays in a file.
tap() {
    echo "pcm.tap { type file slave.pcm \"$1\" file \"/var/lib/flatwave/tap-%r.raw\" }" \
        >/etc/asound.conf
}

# play FILE [RATE FORMAT CHANNELS]: into the loopback, with no plug to adapt it.
play() {
    aplay -q -D hw:Loopback,0 -t raw -r "${2:-48000}" -f "${3:-S16_LE}" -c "${4:-2}" "/vm/$1"
}
