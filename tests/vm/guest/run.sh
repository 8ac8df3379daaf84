#!/bin/sh
# Runs the scenarios that /vm/chosen lists, and writes what they leave to the disk as a tar file.
# Scenario number N has the USB DAC on port N to itself.
for module in /modules/cards/*.ko; do
    case $module in
    *usbcore.ko) insmod "$module" authorized_default=0 ;;
    *) insmod "$module" ;;
    esac
done
systemd-sysusers

port=0
while read -r name; do
    port=$((port + 1))
    mkdir -p "/results/$name"
    echo "scenario $name, at $(cut -d ' ' -f 1 /proc/uptime) s"
    (cd "/results/$name" && PORT=$port sh -ex -c ". /vm/steps.sh; . /vm/scenarios/$name.sh; : >done" \
        >trace 2>&1 </dev/null)
    killall aplay 2>/dev/null
    systemctl stop flatwave
    journalctl --sync
    journalctl --unit flatwave --cursor-file /tmp/cursor --output short-monotonic \
        >"/results/$name/journal"
    echo 0 >"/sys/bus/usb/devices/1-$port/authorized"
    cp /var/lib/flatwave/*.raw "/results/$name" 2>/dev/null
    rm -rf /var/lib/flatwave /etc/asound.conf
done </vm/chosen

tar -c -f /dev/vda -C /results .
sync
poweroff -f
