"""What the sections of a project file are made of."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    model_validator,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema

from geo_siterisk.core.units import parse_quantity

_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:|[/\\]+vsi|[/\\]{2}", re.IGNORECASE)


class Section(BaseModel):
    """A table of the project file. The docstring under each key is its reference entry."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _ignore_case_of_choices(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        table = dict(table)
        for key, field in cls.model_fields.items():
            if isinstance(text := table.get(key), str):
                choices = {str(choice).casefold(): choice for choice in _choices(field.annotation)}
                table[key] = choices.get(text.strip().casefold(), text)
        return table


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


@dataclass(frozen=True)
class Unit:
    """Marks a key that is written with a unit, as in "5 ft", and held as a float in this one."""

    symbol: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_before_validator_function(
            lambda text: parse_quantity(text, self.symbol),
            handler(source),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda value: f"{value:.14g} {self.symbol}", when_used="json"
            ),
        )

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        return {"type": "string", "x-unit": self.symbol}


def _local_path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("a path is needed here. Give a file's name in quotes")
    if _REMOTE.match(str(value).strip()):
        raise ValueError(f"'{value}' is not a local file. Copy it beside the project file")
    folder = (info.context or {}).get("folder", Path.cwd())
    return Path(folder, str(value).replace("\\", "/"))


def _portable_path(path: Path, info: SerializationInfo) -> str:
    folder = (info.context or {}).get("folder")
    return (path.relative_to(folder) if folder and path.is_relative_to(folder) else path).as_posix()


LocalPath = Annotated[
    Path, BeforeValidator(_local_path), PlainSerializer(_portable_path, when_used="json")
]
Length = Annotated[float, Field(ge=0), Unit("m")]
PositiveLength = Annotated[float, Field(gt=0), Unit("m")]
