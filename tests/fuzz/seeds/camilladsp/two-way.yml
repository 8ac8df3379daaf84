devices:
  samplerate: 8000
  capture: {type: Alsa, channels: 2, device: "hw:0", format: S32_LE}
  playback: {type: Jack, channels: 2}
filters:
  high8000: {type: BiquadCombo, parameters: {type: LinkwitzRileyHighpass, freq: 500, order: 2}}
  shelf: &shelf {type: Biquad, parameters: {type: Lowshelf, freq: 90, gain: 3, slope: 6}}
  again: *shelf
  late: {type: Delay, parameters: {delay: 1.3, unit: mm, subsample: true}}
  taps: {type: Conv, parameters: {type: Values, values: [0.5, 0.25]}}
  loop: {type: DiffEq, parameters: {a: [1, 0.2, 0, 0.1], b: [0, 1, 1]}}
mixers:
  split:
    channels: {in: 2, out: 2}
    mapping:
      - {dest: 0, sources: [{channel: 0, gain: -6}, {channel: 1, inverted: true}]}
      - {dest: 1, sources: [{channel: 1, gain: 0.5, scale: linear}]}
processors:
  wide: {type: RACE, parameters: {channels: 2, channel_a: 0, channel_b: 1, delay: 0.2, attenuation: 9}}
pipeline:
  - {type: Filter, channel: 0, names: [again, late]}
  - {type: Mixer, name: split}
  - {type: Processor, name: wide, bypassed: false}
  - {type: Filter, channels: [1], names: [high$samplerate$, taps, loop]}
