"""The options of each built-in plugin. Written by `make generated`: do not edit."""

# fmt: off
# ruff: noqa: E501
from typing import Any, Literal, overload

from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.erosion.base import ErosionModel
from wearcast.interfaces.indicator.base import HealthIndicator
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.threshold import Threshold

@overload
def degradation(
    name: Literal["arrhenius-clock"], /, *, process: Any = ..., constants: Any = ...,
    plan: Any = ..., activation_energy_ev: float | str | None = ...,
) -> DegradationModel:
    """Wear speeds up with temperature, by the law of Arrhenius."""

@overload
def degradation(
    name: Literal["auto"], /, *, candidates: Any = ..., trend: str | None = ..., prior: Any = ...,
    resolution: float | str | None = ...,
) -> DegradationModel:
    """A Bayesian model average, weighted by cross-validation, that allows for model error."""

@overload
def degradation(
    name: Literal["gamma"], /, *, trend: str = ..., fixed: Any = ..., prior: Any = ...,
    resolution: float | str | None = ..., method: Literal["maximum-likelihood", "moments"] = ...,
    random_rate: bool = ..., noise: bool = ...,
    direction: Literal["rising", "falling"] | None = ...,
) -> DegradationModel:
    """Wear grows in independent, gamma-distributed steps, and never goes back."""

@overload
def degradation(
    name: Literal["general-path"], /, *, trend: str = ..., fixed: Any = ..., prior: Any = ...,
    resolution: float | str | None = ..., direction: Literal["rising", "falling"] | None = ...,
) -> DegradationModel:
    """Each asset follows a smooth curve with coefficients of its own, and is read with noise."""

@overload
def degradation(
    name: Literal["inverse-gaussian"], /, *, trend: str = ..., fixed: Any = ..., prior: Any = ...,
    resolution: float | str | None = ..., method: Literal["maximum-likelihood", "moments"] = ...,
    random_rate: bool = ..., noise: bool = ...,
    direction: Literal["rising", "falling"] | None = ...,
) -> DegradationModel:
    """Wear grows in independent, inverse Gaussian steps, and never goes back."""

@overload
def degradation(
    name: Literal["markov"], /, *, bins: Any = ...,
) -> DegradationModel:
    """Wear climbs from level 0, which is new, one level at a time to the last, which is failed."""

@overload
def degradation(
    name: Literal["physics-clock"], /, *, process: Any = ..., constants: Any = ..., plan: Any = ...,
    mechanism: Any,
) -> DegradationModel:
    """Wear follows the loss or damage that a physical model predicts from the conditions."""

@overload
def degradation(
    name: Literal["thinning"], /, *, direction: Literal["rising", "falling"] | None = ...,
    unit: Literal["mm", "m", "in", "%"] | None = ..., tolerance: float | str | None = ...,
    survey_tolerance: float | str | None = ..., resolution: float | str | None = ...,
    typical_rate: float | str | None = ..., nominal: bool = ..., mill_tolerance: float | str = ...,
    seed: int = ...,
) -> DegradationModel:
    """Wall loss at many locations with few readings each, with rates pooled within circuits."""

@overload
def degradation(
    name: Literal["usage-clock"], /, *, process: Any = ..., constants: Any = ..., plan: Any = ...,
    condition: str, exponent: float | str = ...,
) -> DegradationModel:
    """Wear follows a cumulative quantity, such as sand produced or valve strokes, not age."""

@overload
def degradation(
    name: Literal["wiener"], /, *, trend: str = ..., fixed: Any = ..., prior: Any = ...,
    resolution: float | str | None = ..., method: Literal["maximum-likelihood", "moments"] = ...,
    random_rate: bool = ..., noise: bool = ...,
) -> DegradationModel:
    """The level drifts in independent, normally distributed steps, and may go back."""

@overload
def degradation(
    name: str, /, **options: Any,
) -> DegradationModel:
    """A degradation model, which gives a `Process` by `fit` or `with_params`."""

@overload
def threshold(
    name: Literal["asme-b31-3"], /, *, direction: Literal["rising", "falling"] | None = ...,
    outer_diameter: float | str, pressure: float | str, allowable_stress: float | str,
    joint_factor: float | str = ..., weld_factor: float | str = ...,
    y_coefficient: float | str = ..., bend_radius: float | str | None = ...,
    side: Literal["inside", "outside"] = ..., structural_minimum: float | str = ...,
    wall: float | str | None = ..., unit: Literal["m", "mm", "in", "%"] = ...,
) -> Threshold:
    """The wall that a pipe or a bend needs for its design pressure, by ASME B31.3."""

@overload
def threshold(
    name: Literal["dnv-rp-f101"], /, *, direction: Literal["rising", "falling"] | None = ...,
    outer_diameter: float | str, wall: float | str, defect_length: float | str,
    pressure: float | str, external_pressure: float | str = ...,
    unit: Literal["m", "mm", "in", "%"] = ..., tensile_strength: float | str,
    safety_class: Literal["low", "medium", "high", "very-high"] | None = ...,
    depth_sd: float | str | None = ..., sizing: Literal["relative", "absolute"] = ...,
) -> Threshold:
    """The wall at which a pipe with one worn area bursts, by DNV-RP-F101."""

@overload
def threshold(
    name: Literal["fixed"], /, *, direction: Literal["rising", "falling"] | None = ...,
    level: float | str,
) -> Threshold:
    """The equipment fails when its level reaches one known value."""

@overload
def threshold(
    name: Literal["gamma"], /, *, direction: Literal["rising", "falling"] | None = ...,
    mean: float | str | None = ..., sd: float | str | None = ..., mode: float | str | None = ...,
    quantiles: Any = ..., failures: Any = ...,
) -> Threshold:
    """The failure level has a gamma distribution (Nystad, Gola and Hulsund 2012)."""

@overload
def threshold(
    name: Literal["lognormal"], /, *, direction: Literal["rising", "falling"] | None = ...,
    mean: float | str | None = ..., sd: float | str | None = ..., mode: float | str | None = ...,
    quantiles: Any = ..., failures: Any = ...,
) -> Threshold:
    """The failure level has a lognormal distribution."""

@overload
def threshold(
    name: Literal["modified-b31g"], /, *, direction: Literal["rising", "falling"] | None = ...,
    outer_diameter: float | str, wall: float | str, defect_length: float | str,
    pressure: float | str, external_pressure: float | str = ...,
    unit: Literal["m", "mm", "in", "%"] = ..., yield_strength: float | str,
    flow_stress: Literal["plus-69-mpa", "times-1.1"] = ..., safety_factor: float | str = ...,
) -> Threshold:
    """The wall at which a pipe with one worn area bursts, by the modified B31G (0.85 dL) method."""

@overload
def threshold(
    name: Literal["weibull"], /, *, direction: Literal["rising", "falling"] | None = ...,
    mean: float | str | None = ..., sd: float | str | None = ..., mode: float | str | None = ...,
    quantiles: Any = ..., failures: Any = ...,
) -> Threshold:
    """The failure level has a Weibull distribution, whose long tail is toward low levels."""

@overload
def threshold(
    name: str, /, **options: Any,
) -> Threshold:
    """The distribution of the level at which equipment fails."""

@overload
def erosion(
    name: Literal["abrasive-wear-brittle"], /, *, hardness: float | str, area: float | str,
    coefficient: float | str, toughness: float | str, youngs_modulus: float | str,
) -> ErosionModel:
    """Abrasive wear of a brittle surface, by lateral cracks under one abrasive contact."""

@overload
def erosion(
    name: Literal["abrasive-wear-ductile"], /, *, hardness: float | str, area: float | str,
    coefficient: float | str | None = ..., half_angle: float | str | None = ...,
) -> ErosionModel:
    """Abrasive wear of a ductile surface."""

@overload
def erosion(
    name: Literal["adhesive-wear"], /, *, hardness: float | str, area: float | str,
    coefficient: float | str,
) -> ErosionModel:
    """Adhesive wear, by Archard's law. K is 1/3 if every junction sheds a particle."""

@overload
def erosion(
    name: Literal["api-14e"], /, *, c: float | str,
) -> ErosionModel:
    """The erosional velocity of API RP 14E: a limit, not a rate."""

@overload
def erosion(
    name: Literal["chen"], /, *, single_phase: Any, pattern: Literal["slug", "bubble", "annular"],
    diameter: float | str, inclination: float | str | None = ...,
    film_length: float | str | None = ...,
) -> ErosionModel:
    """Sand erosion in slug, bubble or annular flow, reduced to one phase for any model (Chen)."""

@overload
def erosion(
    name: Literal["corrosive-wear"], /, *, hardness: float | str, area: float | str,
    coefficient: float | str,
) -> ErosionModel:
    """Corrosive wear: a reaction layer grows, and friction removes it."""

@overload
def erosion(
    name: Literal["de-waard-1991"], /, *, material: Any = ..., scale: bool = ...,
) -> ErosionModel:
    """CO2 corrosion of wet carbon steel (de Waard, Lotz and Milliams, 1991)."""

@overload
def erosion(
    name: Literal["de-waard-1995"], /, *, material: Any = ..., diameter: float | str,
    scale: bool = ...,
) -> ErosionModel:
    """CO2 corrosion of carbon steel, limited by reaction and by mass transfer (de Waard, 1995)."""

@overload
def erosion(
    name: Literal["dnv-bend"], /, *, diameter: float | str, material: Any,
    bend_radius_diameters: float | str, geometry_factor: float | str,
) -> ErosionModel:
    """Sand erosion of the outer wall of a pipe bend (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-blind-tee"], /, *, diameter: float | str, material: Any,
    geometry_factor: float | str,
) -> ErosionModel:
    """Sand erosion of the blind end of a tee (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-choke-gallery"], /, *, diameter: float | str, material: Any,
    gallery_radius: float | str, gap: float | str, height: float | str,
    geometry_factor: float | str,
) -> ErosionModel:
    """Sand erosion of the body of a cage choke, in the gallery around the cage (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-flexible-pipe"], /, *, diameter: float | str, material: Any,
    bend_radius_diameters: float | str,
) -> ErosionModel:
    """Sand erosion of the interlocked carcass of a flexible pipe (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-manifold"], /, *, diameter: float | str, material: Any,
    manifold_diameter: float | str, geometry_factor: float | str,
) -> ErosionModel:
    """Sand erosion where a branch enters a manifold, by the bend model of DNV-RP-O501."""

@overload
def erosion(
    name: Literal["dnv-nozzle-valve"], /, *, flow_area: float | str,
    diameter: float | str | None = ..., geometry_factor: float | str, material: Any,
) -> ErosionModel:
    """Sand erosion of the wall of a nozzle check valve, from a fit to CFD by DNV."""

@overload
def erosion(
    name: Literal["dnv-probe"], /, *, diameter: float | str, material: Any,
    angle: float | str = ...,
) -> ErosionModel:
    """Sand erosion of an intrusive probe (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-reducer"], /, *, diameter: float | str, material: Any,
    outlet_diameter: float | str, angle: float | str, geometry_factor: float | str,
) -> ErosionModel:
    """Sand erosion of the cone of a reducer (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-straight-pipe"], /, *, material: Any = ..., diameter: float | str,
) -> ErosionModel:
    """Sand erosion of a straight steel pipe (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-weld-downstream"], /, *, material: Any = ..., diameter: float | str,
    height: float | str,
) -> ErosionModel:
    """Sand erosion of a steel pipe in the wake of a weld (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["dnv-weld-upstream"], /, *, diameter: float | str, material: Any,
    angle: float | str = ...,
) -> ErosionModel:
    """Sand erosion of the face of a weld that meets the flow (DNV-RP-O501)."""

@overload
def erosion(
    name: Literal["erosion-corrosion"], /, *, erosion: Any, corrosion: Any,
    synergy: float | str = ..., diameter: float | str | None = ...,
) -> ErosionModel:
    """The sum of any two models, with an optional term for their synergy."""

@overload
def erosion(
    name: Literal["fatigue-wear-coffin-manson"], /, *, hardness: float | str, area: float | str,
    failure_strain: float | str, strain: float | str, exponent: float | str = ...,
    plastic_fraction: float | str, friction: float | str,
) -> ErosionModel:
    """Low-cycle fatigue wear under a wave of plastic ploughing, by the Coffin-Manson law."""

@overload
def erosion(
    name: Literal["fatigue-wear-cyclic-plasticity"], /, *, layer: float | str,
    failure_strain: float | str, strain: float | str, exponent: float | str = ...,
) -> ErosionModel:
    """Fatigue wear by a plastic strain that reverses along the surface in each cycle."""

@overload
def erosion(
    name: Literal["fatigue-wear-ratcheting"], /, *, layer: float | str, failure_strain: float | str,
    strain: float | str,
) -> ErosionModel:
    """Fatigue wear by ratcheting: shear strain adds up, cycle by cycle, until the surface fails."""

@overload
def erosion(
    name: Literal["fatigue-wear-rolling"], /, *, layer: float | str, reference_load: float | str,
    reference_cycles: float | str, exponent: float | str,
) -> ErosionModel:
    """High-cycle fatigue of a rolling contact, whose life goes as a power of the load."""

@overload
def erosion(
    name: Literal["haugen"], /, *, material: Any, angle: float | str, area: float | str,
) -> ErosionModel:
    """Sand erosion of a steel surface in a choke, struck at a known angle (Haugen, 1995)."""

@overload
def erosion(
    name: Literal["impact-dnv"], /, *, material: Any,
) -> ErosionModel:
    """Wall loss from particle impacts, by the erosion law of DNV-RP-O501."""

@overload
def erosion(
    name: Literal["impact-ecrc"], /, *, material: Any = ..., brinell: float | str,
    sharpness: float | str, wall_density: float | str,
) -> ErosionModel:
    """Wall loss from particle impacts on steel, by the E/CRC law (Zhang, 2007)."""

@overload
def erosion(
    name: Literal["impact-finnie"], /, *, flow_stress: float | str, cutting_fraction: float | str,
    contact_ratio: float | str = ..., force_ratio: float | str = ...,
) -> ErosionModel:
    """Wall loss from particle impacts on a ductile metal, by Finnie's law of cutting."""

@overload
def erosion(
    name: Literal["impact-oka"], /, *, hardness: float | str,
    particle: Literal["sand", "silicon-carbide", "glass-bead"] = ...,
) -> ErosionModel:
    """Wall loss from particle impacts, by the law of Oka (2005)."""

@overload
def erosion(
    name: Literal["keating-nesic"], /, *, material: Any = ..., diameter: float | str | None = ...,
    diffusivity: float | str | None = ...,
) -> ErosionModel:
    """Oxygen corrosion of carbon steel, limited by mass transfer (Keating and Nešić, 2001)."""

@overload
def erosion(
    name: Literal["mclaury-shirazi"], /, *, material: Any = ..., diameter: float | str,
    fitting: Literal["elbow", "tee"] = ..., sharpness: float | str,
    bend_radius_diameters: float | str | None = ..., brinell: float | str,
    characteristic_velocity: Literal["ad-hoc", "superficial-liquid", "mazumder-slug", "mazumder-bubble", "mazumder-annular", "mazumder-churn"] = ...,
    inclination: float | str | None = ..., film_thickness: float | str | None = ...,
) -> ErosionModel:
    """Sand erosion of a carbon steel elbow or tee in gas and liquid (McLaury and Shirazi, 2000)."""

@overload
def erosion(
    name: Literal["mishra"], /, *, material: Any = ..., constant: float | str,
    activation_energy: float | str,
) -> ErosionModel:
    """CO2 corrosion of carbon steel under reaction control (Mishra, 1997)."""

@overload
def erosion(
    name: Literal["norsok-m506"], /, *, material: Any = ..., diameter: float | str | None = ...,
    roughness: float | str | None = ..., iron_saturated: bool = ...,
) -> ErosionModel:
    """CO2 corrosion of wet carbon steel (NORSOK M-506, 2005 edition)."""

@overload
def erosion(
    name: Literal["okhovat"], /, *, heat_capacity: float | str, melting_point: float | str,
    hardness: float | str, wall_density: float | str, material: Any = ..., diameter: float | str,
    diffusivity: float | str | None = ...,
) -> ErosionModel:
    """Erosion-corrosion of a carbon steel pipe in aerated slurry (Okhovat, 2014)."""

@overload
def erosion(
    name: Literal["ossai"], /, *, material: Any = ..., regression: Any,
) -> ErosionModel:
    """Corrosion of a wellhead, by four linear regressions on field data (Ossai, 2012)."""

@overload
def erosion(
    name: Literal["sacrificial-anode"], /, *, area: float | str, mass: float | str,
    utilisation: float | str, capacity_ah_per_kg: float | str, breakdown: float | str = ...,
    breakdown_per_year: float | str | None = ..., output: Any = ...,
) -> ErosionModel:
    """The consumption of galvanic anodes by the current that protects a structure (DNV-RP-B401)."""

@overload
def erosion(
    name: Literal["salama-2000"], /, *, material: Any = ..., diameter: float | str,
    fitting: Literal["elbow", "tee", "dry-gas-tee"] = ...,
) -> ErosionModel:
    """Sand erosion of a steel elbow or plugged tee in gas and liquid (Salama, 2000)."""

@overload
def erosion(
    name: Literal["salama-venkatesh"], /, *, material: Any = ..., diameter: float | str,
    hardness: float | str, sand_density: float | str,
) -> ErosionModel:
    """Sand erosion of a steel elbow in gas (Salama and Venkatesh, 1983)."""

@overload
def erosion(
    name: Literal["shirazi-1995"], /, *, material: Any = ..., diameter: float | str,
    fitting: Literal["elbow", "tee"] = ..., sharpness: float | str, area: float | str,
    wall_density: float | str,
) -> ErosionModel:
    """Sand erosion of a carbon steel elbow or tee in single-phase flow (Shirazi, 1995)."""

@overload
def erosion(
    name: Literal["sn-fatigue"], /, *, curve: Any, edition: Any = ...,
    environment: Literal["air", "cathodic-protection", "free-corrosion"] | None = ...,
    stress_concentration: float | str = ..., design_factor: float | str = ...,
    thickness: float | str | None = ..., reference_thickness: float | str | None = ...,
    thickness_exponent: float | str | None = ...,
) -> ErosionModel:
    """Fatigue damage by an S-N curve and Miner's rule (DNV-RP-C203)."""

@overload
def erosion(
    name: Literal["sundararajan-shewmon"], /, *, heat_capacity: float | str,
    melting_point: float | str, hardness: float | str, wall_density: float | str, area: float | str,
) -> ErosionModel:
    """Erosion of a metal that sand strikes head-on (Sundararajan and Shewmon)."""

@overload
def erosion(
    name: str, /, **options: Any,
) -> ErosionModel:
    """A model of erosion, corrosion or wear, for one component."""

@overload
def policy(
    name: Literal["age-replacement"], /, *, age: float | str | None = ...,
) -> MaintenancePolicy:
    """Replace the asset at a set age, or at a failure before it, which is revealed at once."""

@overload
def policy(
    name: Literal["calendar"], /, *, long: float | str | None = ...,
    short: float | str | None = ..., repair_times: Any,
) -> MaintenancePolicy:
    """Inspect on a long calendar grid while no wear is known, and on a short one once it is."""

@overload
def policy(
    name: Literal["control-limit"], /, *, interval: float | str | None = ...,
    replace_at: float | str | None = ...,
) -> MaintenancePolicy:
    """Inspect at a fixed interval, and replace the asset once its level has reached a limit."""

@overload
def policy(
    name: Literal["fixed-interval"], /, *, repair_from: int | None = ..., repair_times: Any = ...,
    miss: float | str = ..., findings: Any = ..., test_wear: float | str = ..., valves: int = ...,
    required: int | None = ..., common_cause: float | str = ...,
    diagnostic_coverage: float | str = ..., detected_common_cause: float | str | None = ...,
    detected_repair_time: float | str | None = ..., proof_test_coverage: float | str = ...,
    overhaul_interval: float | str | None = ..., interval: float | str | None = ...,
) -> MaintenancePolicy:
    """Proof-test at one interval, whatever is found."""

@overload
def policy(
    name: Literal["inspection-matrices"], /, *, generator: Any, failed: Any, grids: Any,
) -> MaintenancePolicy:
    """Any Markov chain, with inspection matrices on calendar grids."""

@overload
def policy(
    name: Literal["norsok-d010"], /, *, repair_from: int | None = ..., repair_times: Any = ...,
    miss: float | str = ..., findings: Any = ..., test_wear: float | str = ..., valves: int = ...,
    required: int | None = ..., common_cause: float | str = ...,
    diagnostic_coverage: float | str = ..., detected_common_cause: float | str | None = ...,
    detected_repair_time: float | str | None = ..., proof_test_coverage: float | str = ...,
    overhaul_interval: float | str | None = ...,
) -> MaintenancePolicy:
    """Inspect three times at 30 days, three at 90, then every 180; start again after a failure."""

@overload
def policy(
    name: Literal["risk-based"], /, *, risk: float | str | None = ...,
    replace_at: float | str | None = ...,
) -> MaintenancePolicy:
    """Inspect when the probability of failure since the last inspection reaches a set risk."""

@overload
def policy(
    name: Literal["run-to-failure"], /,
) -> MaintenancePolicy:
    """Never inspect, and replace the asset when it fails. A failure is revealed at once."""

@overload
def policy(
    name: Literal["schedule"], /, *, repair_from: int | None = ..., repair_times: Any = ...,
    miss: float | str = ..., findings: Any = ..., test_wear: float | str = ..., valves: int = ...,
    required: int | None = ..., common_cause: float | str = ...,
    diagnostic_coverage: float | str = ..., detected_common_cause: float | str | None = ...,
    detected_repair_time: float | str | None = ..., proof_test_coverage: float | str = ...,
    overhaul_interval: float | str | None = ..., intervals: Any, restart: bool = ...,
) -> MaintenancePolicy:
    """Inspect after each of the listed intervals in turn; the last one repeats."""

@overload
def policy(
    name: Literal["varying-interval"], /, *, repair_from: int | None = ..., repair_times: Any = ...,
    miss: float | str = ..., findings: Any = ..., test_wear: float | str = ..., valves: int = ...,
    required: int | None = ..., common_cause: float | str = ...,
    diagnostic_coverage: float | str = ..., detected_common_cause: float | str | None = ...,
    detected_repair_time: float | str | None = ..., proof_test_coverage: float | str = ...,
    overhaul_interval: float | str | None = ..., long: float | str | None = ...,
    short: float | str | None = ...,
) -> MaintenancePolicy:
    """Inspect after a long interval if the last inspection found no wear, else after a short
    one."""

@overload
def policy(
    name: str, /, **options: Any,
) -> MaintenancePolicy:
    """A maintenance policy, to `evaluate` or `optimize`."""

@overload
def indicator(
    name: Literal["flow-coefficient"], /, *, oil_density: float | str | None = ...,
    gas_density: float | str | None = ..., water_density: float | str = ...,
    compressibility: float | str | None = ..., heat_capacity_ratio: float | str | None = ...,
    vapour_pressure: float | str = ..., critical_pressure: float | str = ...,
    choked_pressure_ratio: float | str | None = ..., pressure_recovery: float | str | None = ...,
    piping_factor: float | str = ..., gas_gravity: float | str | None = ..., black_oil: bool = ...,
) -> HealthIndicator:
    """Cv from the flow of oil, gas and water, with gas expansion and choked flow (IEC
    60534-2-1)."""

@overload
def indicator(
    name: Literal["opening-adjusted"], /, *, orders: Any = ..., candidates: Any = ...,
    reference_opening: float | str | None = ..., rule: Literal["simplest", "least-error"] = ...,
    repeats: int = ..., training: float | str = ..., seed: int = ...,
) -> HealthIndicator:
    """The deviation in Cv at one opening, by least squares on the shocks (Liu and Vatn 2022)."""

@overload
def indicator(
    name: Literal["running-maximum"], /, *, half_width: int = ...,
) -> HealthIndicator:
    """A centred moving average of the deviation, then its running maximum (Nystad et al. 2010)."""

@overload
def indicator(
    name: Literal["soft-sensor"], /, *, inputs: Any = ...,
) -> HealthIndicator:
    """Cv from pressures, opening and rates, trained on Cv interpolated between well tests."""

@overload
def indicator(
    name: Literal["state-space"], /, *, orders: Any = ..., candidates: Any = ...,
    reference_opening: float | str | None = ..., rule: Literal["simplest", "least-error"] = ...,
    repeats: int = ..., training: float | str = ..., seed: int = ...,
) -> HealthIndicator:
    """The deviation in Cv at one opening, with lasting shocks and measurement noise told apart."""

@overload
def indicator(
    name: str, /, **options: Any,
) -> HealthIndicator:
    """A health indicator, which turns an operating record into degradation paths."""
