# Settings that put every feature to use, for the default fleet of `radiowatch simulate`.
defaults:
  detector:
    false_alarms: {per_year: 0.2, across: 21}   # one of each kind in five years, for the whole fleet
  availability_target: 0.99

by_label:
  - match: {model: LOC-400}
    design: {mtbf: 400h, mttr: 45m, maintenance: 70m}
    thresholds:
      availability: {warning: 0.994, critical: 0.985}
      failures: {warning: 20, window: 30d}
      mtbf: {warning: 30h}
    continuity: {interval: 15s, requirement: 0.999985}
  - match: {model: GP-400}
    parameters: {rf_power: {unit: W, lower: 12}}
  - match: {model: SSR-90}
    availability_target: 0.98
  - match: {model: VOR-220}
    availability_target: 0.98
    thresholds:
      utilization: {critical: 0.985}
      window: 365d
  - match: {model: VHF-50}
    availability_target: 0.98
    repair: {model: ../../service/radiowatch/examples/receiver.yaml}

causes:
  mains: {match: mains, external: true}

groups:
  false_alarms: {per_year: 0.2, across: 9}
  life:
    model=VHF-50: {cv: 1.0, design_mttf: 900h}

facilities:
  VHF north: {items: [VHF-NORTH-MAIN, VHF-NORTH-STBY], needs: any, labels: {station: north}, availability_target: 0.9999}
  VHF south: {items: [VHF-SOUTH-MAIN, VHF-SOUTH-STBY], needs: any, labels: {station: south}, availability_target: 0.9999}
  ILS east:
    items: [ILS-EAST-LOC, ILS-EAST-GP]
    needs: all
    labels: {station: east}
    availability_target: 0.98
    continuity: {interval: 15s, requirement: 0.99997}
