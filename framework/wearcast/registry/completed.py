"""The lookups, with the built-ins' options. Written by `make generated`: do not edit."""

# fmt: off
from wearcast.core.completion import offering
from wearcast.registry.lookup import degradation, erosion, indicator, policy, threshold

offering(degradation, (
    "activation_energy_ev", "bins", "candidates", "condition", "constants", "direction", "exponent",
    "fixed", "mechanism", "method", "mill_tolerance", "noise", "nominal", "plan", "prior",
    "process", "random_rate", "resolution", "seed", "survey_tolerance", "tolerance", "trend",
    "typical_rate", "unit",
))
offering(threshold, (
    "allowable_stress", "bend_radius", "defect_length", "depth_sd", "direction",
    "external_pressure", "failures", "flow_stress", "joint_factor", "level", "mean", "mode",
    "outer_diameter", "pressure", "quantiles", "safety_class", "safety_factor", "sd", "side",
    "sizing", "structural_minimum", "tensile_strength", "unit", "wall", "weld_factor",
    "y_coefficient", "yield_strength",
))
offering(erosion, (
    "activation_energy", "angle", "area", "bend_radius_diameters", "breakdown",
    "breakdown_per_year", "brinell", "c", "capacity_ah_per_kg", "characteristic_velocity",
    "coefficient", "constant", "contact_ratio", "corrosion", "curve", "cutting_fraction",
    "design_factor", "diameter", "diffusivity", "edition", "environment", "erosion", "exponent",
    "failure_strain", "film_length", "film_thickness", "fitting", "flow_area", "flow_stress",
    "force_ratio", "friction", "gallery_radius", "gap", "geometry_factor", "half_angle", "hardness",
    "heat_capacity", "height", "inclination", "iron_saturated", "layer", "manifold_diameter",
    "mass", "material", "melting_point", "outlet_diameter", "output", "particle", "pattern",
    "plastic_fraction", "reference_cycles", "reference_load", "reference_thickness", "regression",
    "roughness", "sand_density", "scale", "sharpness", "single_phase", "strain",
    "stress_concentration", "synergy", "thickness", "thickness_exponent", "toughness",
    "utilisation", "wall_density", "youngs_modulus",
))
offering(policy, (
    "age", "common_cause", "detected_common_cause", "detected_repair_time", "diagnostic_coverage",
    "failed", "findings", "generator", "grids", "interval", "intervals", "long", "miss",
    "overhaul_interval", "proof_test_coverage", "repair_from", "repair_times", "replace_at",
    "required", "restart", "risk", "short", "test_wear", "valves",
))
offering(indicator, (
    "black_oil", "candidates", "choked_pressure_ratio", "compressibility", "critical_pressure",
    "gas_density", "gas_gravity", "half_width", "heat_capacity_ratio", "inputs", "oil_density",
    "orders", "piping_factor", "pressure_recovery", "reference_opening", "repeats", "rule", "seed",
    "training", "vapour_pressure", "water_density",
))
