#!/bin/sh
# The USB audio gadget, on a controller that no host is plugged into.
for module in /modules/gadget/*.ko; do
    insmod "$module"
done
mountpoint -q /sys/kernel/config || mount -t configfs config /sys/kernel/config
gadget=/sys/kernel/config/usb_gadget/dac
mkdir $gadget $gadget/functions/uac2.0 $gadget/configs/c.1
echo 44100,48000,96000 >$gadget/functions/uac2.0/c_srate
ln -s $gadget/functions/uac2.0 $gadget/configs/c.1
ls /sys/class/udc >$gadget/UDC
amixer -c UAC2Gadget contents >controls
configure 'capture = hw:UAC2Gadget' 'playback = hw:Dummy'
start
await_audio
note idle
echo >$gadget/UDC
within 2 says /status/audio waiting
note gone
