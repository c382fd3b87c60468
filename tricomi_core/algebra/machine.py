"""Machine code for this processor from LLVM, compiled on first use.

A `Routine` writes one function. Its values overload + − * and [ ], so the kernel reads like Python.
"""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from llvmlite import binding, ir

from tricomi_core.algebra.storage import address

INTEGER, REAL = ir.IntType(64), ir.DoubleType()
_KINDS = {"n": INTEGER, "i": INTEGER.as_pointer(), "r": REAL.as_pointer()}


class Value:
    """An integer, a real, a vector of reals or an array, within a routine that is being written."""

    def __init__(self, builder: Any, raw: Any) -> None:
        self.builder, self.raw = builder, ir.Constant(INTEGER, raw) if isinstance(raw, int) else raw

    def _with(self, other: "Value | int", whole: str, real: str) -> "Value":
        right = other if isinstance(other, Value) else Value(self.builder, other)
        if self.raw.type.is_pointer:
            return Value(self.builder, self.builder.gep(self.raw, [right.raw]))
        if self.raw.type == INTEGER:
            return Value(self.builder, getattr(self.builder, whole)(self.raw, right.raw))
        # "contract" lets a product and a sum become one instruction, and allows nothing else.
        return Value(self.builder, getattr(self.builder, real)(self.raw, right.raw, flags=["contract"]))

    def __add__(self, other: "Value | int") -> "Value":
        return self._with(other, "add", "fadd")

    def __sub__(self, other: "Value | int") -> "Value":
        return self._with(other, "sub", "fsub")

    def __rsub__(self, whole: int) -> "Value":
        return Value(self.builder, whole) - self

    def __mul__(self, other: "Value | int") -> "Value":
        return self._with(other, "mul", "fmul")

    def __truediv__(self, other: "Value") -> "Value":
        return self._with(other, "sdiv", "fdiv")

    def __getitem__(self, index: "Value | int") -> "Value":
        return Value(self.builder, self.builder.load((self + index).raw))

    def __setitem__(self, index: "Value | int", value: "Value") -> None:
        self.builder.store(value.raw, (self + index).raw)

    def _as_vector(self, lanes: int) -> Any:
        return self.builder.bitcast(self.raw, ir.VectorType(REAL, lanes).as_pointer())

    def load(self, lanes: int) -> "Value":
        """The first reals of this array, as a vector."""
        return Value(self.builder, self.builder.load(self._as_vector(lanes), align=8))

    def store(self, vector: "Value") -> None:
        self.builder.store(vector.raw, self._as_vector(vector.raw.type.count), align=8)

    def prefetch(self) -> None:
        """Start to load this array's first cache line. The address need not be valid."""
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        signature = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        hint = self.builder.module.declare_intrinsic("llvm.prefetch", fnty=signature)
        self.builder.call(hint, [self.builder.bitcast(self.raw, pointer), word(0), word(2), word(1)])

    def spread(self, lanes: int) -> "Value":
        """This real in every lane of a vector."""
        blank = ir.Constant(ir.VectorType(REAL, lanes), ir.Undefined)
        first = self.builder.insert_element(blank, self.raw, ir.IntType(32)(0))
        zeros = ir.Constant(ir.VectorType(ir.IntType(32), lanes), None)
        return Value(self.builder, self.builder.shuffle_vector(first, blank, zeros))


class Routine:
    """A function with no result. `kinds` has a letter for each argument: n integer, i integers, r reals."""

    def __init__(self, module: Any, name: str, kinds: str) -> None:
        self.function = ir.Function(
            module, ir.FunctionType(ir.VoidType(), [_KINDS[kind] for kind in kinds]), name
        )
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.arguments = [Value(self.builder, argument) for argument in self.function.args]

    def __enter__(self) -> "Routine":
        return self

    def __exit__(self, *_: object) -> None:
        self.builder.ret_void()

    def __call__(self, *arguments: Value) -> None:
        """Call it from the routine that the arguments belong to. That hides it from Python."""
        self.function.linkage = "internal"
        arguments[0].builder.call(self.function, [argument.raw for argument in arguments])

    def real(self, number: float) -> Value:
        return Value(self.builder, ir.Constant(REAL, number))

    @contextmanager
    def loop(
        self, start: Value | int, stop: Value | int, carrying: list[Value] | None = None
    ) -> Iterator[Value]:
        """for index in range(start, stop). What the body assigns to `carrying` goes on to the next round."""
        builder, before, carried = self.builder, self.builder.block, carrying or []
        first, last = (
            bound if isinstance(bound, Value) else Value(builder, bound) for bound in (start, stop)
        )
        test, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(test)
        builder.position_at_end(test)
        index, *current = (Value(builder, builder.phi(value.raw.type)) for value in (first, *carried))
        for variable, value in zip((index, *current), (first, *carried), strict=True):
            variable.raw.add_incoming(value.raw, before)
        builder.cbranch(builder.icmp_signed("<", index.raw, last.raw), body, after)
        builder.position_at_end(body)
        carried[:] = current
        yield index
        for variable, value in zip((index, *current), (index + 1, *carried), strict=True):
            variable.raw.add_incoming(value.raw, builder.block)
        builder.branch(test)
        builder.position_at_end(after)
        carried[:] = current


@cache
def processor() -> tuple[str, str]:
    """This processor's name and features, for LLVM. TRICOMI_AVX512=0 leaves AVX-512 unused."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    features = binding.get_host_cpu_features()
    if os.environ.get("TRICOMI_AVX512") == "0":
        features.update({name: False for name in features if name.startswith(("avx512", "avx10"))})
    return binding.get_host_cpu_name(), features.flatten()


def has_avx512() -> bool:
    return "+avx512f" in processor()[1].split(",")


def _target() -> Any:
    name, features = processor()
    # MCJIT loads only ELF objects on Windows. llvmlite asks for them itself only in its own code model.
    triple = binding.get_process_triple() + ("-elf" if sys.platform == "win32" else "")
    # The default code model calls through a register, which is slow where indirect branches are guarded.
    return binding.Target.from_triple(triple).create_target_machine(
        name, features, reloc="pic", codemodel="small", jit=True
    )


class Library:
    """The routines that `write` puts into an LLVM module. Raises `OSError` where they may not run.

    They are compiled anew in each process. That takes a tenth of a second or two, which is too little to
    justify trusting machine code from a folder.
    """

    def __init__(self, write: Callable[[Any], object]) -> None:
        binding.check_jit_execution()
        target, module = _target(), ir.Module()
        module.triple = target.triple
        write(module)
        # The small code model needs code and constants within 2 GB, and only llvmlite's manager sees to that.
        self._engine = binding.create_mcjit_compiler(
            binding.parse_assembly(str(module)), target, use_lmm=True
        )
        self._engine.finalize_object()
        self._functions: dict[str, Callable[..., None]] = {}

    def call(self, name: str, count: int, *arrays: Any) -> None:
        """Run a routine whose arguments are an integer and then contiguous arrays."""
        if name not in self._functions:
            signature = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * len(arrays))
            self._functions[name] = signature(self._engine.get_function_address(name))
        self._functions[name](count, *map(address, arrays))
