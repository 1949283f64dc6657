"""Prints, for each phase in a results.h5, its count of ROIs and the orientation of the best one."""

import sys

import h5py

with h5py.File(sys.argv[1]) as results:
    rois = results["rois"]
    phases = rois["phase"].asstr("utf-8")[:]  # Empty where an ROI is not oriented.
    angles = rois["orientation_euler"][:]  # Bunge angles in degrees, three a row.
    errors = rois["error_deg"][:]

for phase in sorted(set(phases) - {""}):
    own = phases == phase
    phi1, Phi, phi2 = angles[own][errors[own].argmin()]
    print(f"{phase}: {own.sum()} ROIs, the best at ({phi1:.1f}, {Phi:.1f}, {phi2:.1f})")
