import pytest

import cosignal as cs


@pytest.fixture(scope="package")
def recording():
    """Times, features and seizures of a small patient with a plain preictal change."""
    patient = cs.simulate.patient_features(
        seizures=6, interval=(10_000, 14_000), features=12, informative=3, shift=3, step=60, rng=0
    )
    for array in (patient.times, patient.features, patient.seizures):
        array.flags.writeable = False
    return patient.times, patient.features, patient.seizures


@pytest.fixture
def feed():
    def run(predictor, times, features, seizures, *, delay=0):
        """Each window's prediction, with the seizures reported `delay` seconds late."""
        waiting, predictions = [tuple(seizure) for seizure in seizures], []
        for time, window in zip(times, features, strict=True):
            while waiting and waiting[0][0] + delay <= time:
                predictor.report_seizure(*waiting.pop(0))
            predictions.append(predictor.update(time, window))
        return predictions

    return run
