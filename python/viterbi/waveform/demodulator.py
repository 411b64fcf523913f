# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to soft values."""

import threading
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .definition import Waveform
from .pipeline import Pipeline, Reception, as_samples


class Demodulator:
    """Turns a stream of samples into soft values, in constant memory, with nothing to tune.

    It follows the carrier and the symbol clock, and weights the values by the signal-to-noise
    ratio around them. They are the same however the stream is cut into pieces. A PSK signal's
    phase ambiguity is left to the link decoder. Threads may share a demodulator.

    Parameters
    ----------
    waveform
        The signal's `Waveform`. Its symbol rate may be off by 0.4%, or for OQPSK by 0.1%.
    sample_rate
        In Hz; at least 1.3 times the symbol rate, or for FSK twice.

    Attributes
    ----------
    delay : int
        The most samples that go in between a symbol and its soft value.

    Examples
    --------
    >>> waveform = Waveform("fsk", 9600)
    >>> samples = waveform.modulate([1, 0, 0, 1, 1, 0, 1, 0] * 50, 48000)
    >>> demodulator = Demodulator(waveform, 48000)
    >>> values = np.append(demodulator.push(samples), demodulator.flush())
    >>> (values[8:16] > 0).astype(int).tolist()
    [1, 0, 0, 1, 1, 0, 1, 0]
    """

    def __init__(self, waveform: Waveform, sample_rate: float) -> None:
        self.delay = Pipeline(waveform, sample_rate, False).delay
        self._settings = waveform, sample_rate
        self._pipeline: Pipeline | None = None
        self._lock = threading.Lock()

    def push(self, samples: ArrayLike) -> NDArray[np.float32]:
        """Take more samples, and return the soft values that are ready; positive means 1.

        Parameters
        ----------
        samples
            Complex I/Q at any scale, or real audio: that of an SSB receiver for PSK, and that of
            an FM discriminator for FSK. Any that are not finite count as 0.
        """
        items = as_samples(samples)
        if not len(items):
            return _values([])
        is_real = items.dtype.kind != "c"
        with self._lock:
            self._pipeline = self._pipeline or Pipeline(*self._settings, is_real)
            if is_real != self._pipeline.is_real:
                raise ValueError(
                    "real and complex samples are mixed; call flush() before you change the kind"
                )
            return _values(self._pipeline.push(items))

    def flush(self) -> NDArray[np.float32]:
        """End the stream and return the rest of its values. The next push starts a new one."""
        with self._lock:
            pipeline, self._pipeline = self._pipeline, None
            return _values(pipeline.flush() if pipeline else [])


def _values(receptions: Iterable[Reception]) -> NDArray[np.float32]:
    return np.concatenate([np.zeros(0, np.float32), *(one.values for one in receptions)])


def demodulate(waveform: Waveform, samples: ArrayLike, sample_rate: float) -> NDArray[np.float32]:
    """The soft values in a whole recording, as a `Demodulator` gives them.

    Parameters
    ----------
    waveform
        The signal's `Waveform`.
    samples
        Complex I/Q, or real audio.
    sample_rate
        In Hz.

    Returns
    -------
    numpy.ndarray
        A float32 for each channel bit, where positive means 1. QPSK gives I and Q in turn.

    Examples
    --------
    >>> bits = np.random.default_rng(1).integers(0, 2, 1000)
    >>> samples = Waveform("dbpsk", 1200, centre=1500).modulate(bits, 48000).real
    >>> values = demodulate(Waveform("dbpsk", 1200), samples, 48000)
    >>> np.array_equal(values > 0, bits)
    True
    """
    demodulator = Demodulator(waveform, sample_rate)
    return np.concatenate([demodulator.push(samples), demodulator.flush()])
