"""What reading actions return: typed views, a page at a time."""

from collections.abc import Callable, Sequence
from typing import Annotated, Generic, TypeVar, TypeVarTuple

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    GetPydanticSchema,
    TypeAdapter,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, core_schema
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from comparison.findings import FindingRecord

T = TypeVar("T")
Columns = TypeVarTuple("Columns")
PAGE_SIZE = 100


class View(BaseModel):
    model_config = ConfigDict(frozen=True, from_attributes=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        """An answer has each of a view's fields, even one with a default.

        Pydantic's own setting for this would also require the optional keys of any record that the view holds.
        """
        described = handler(schema)
        if handler.mode == "serialization":
            names = [field.serialization_alias or name for name, field in cls.model_fields.items()]
            handler.resolve_ref_schema(described)["required"] = [*names, *cls.model_computed_fields]
        return described


def with_keys_of(shape: type) -> ConfigDict:
    """Let a view pass on the further keys of a record as they are, and describe them by the record's shape."""

    def describe(schema: JsonSchemaValue) -> None:
        for key, description in TypeAdapter(shape).json_schema()["properties"].items():
            schema["properties"].setdefault(key, description)

    return ConfigDict(extra="allow", json_schema_extra=describe)


def _unchecked(shape: type, handler: GetCoreSchemaHandler) -> CoreSchema:
    return core_schema.json_or_python_schema(
        json_schema=handler(shape),
        python_schema=core_schema.any_schema(),
        serialization=core_schema.simple_ser_schema("any"),
    )


# A record of our own making, which is described by its shape but passed on as it is. Checking it would take time,
# reorder its keys, and drop or refuse what an older release stored.
AsStored = Annotated[T, GetPydanticSchema(_unchecked)]


class FindingView(View):
    """Informs and never alters data. Further keys say where it applies."""

    model_config = with_keys_of(FindingRecord)

    code: str
    message: str


class Paging(BaseModel):
    offset: int = Field(0, ge=0, le=10**9)
    limit: int = Field(PAGE_SIZE, ge=1, le=PAGE_SIZE)


FIRST_PAGE = Paging()


class Page(View, Generic[T]):
    items: list[T]
    total: int
    offset: int
    limit: int


def count(session: Session, query: Select[*Columns]) -> int:
    return session.execute(select(func.count()).select_from(query.order_by(None).subquery())).scalar_one()


def page_of(session: Session, query: Select[*Columns], paging: Paging, view: Callable[[*Columns], T]) -> Page[T]:
    """One page of a query. `view` is called with the columns of each row."""
    rows = session.execute(query.offset(paging.offset).limit(paging.limit))
    return Page(items=[view(*row) for row in rows], total=count(session, query), **paging.model_dump())


def page_from(items: Sequence[T], paging: Paging) -> Page[T]:
    shown = items[paging.offset : paging.offset + paging.limit]
    return Page(items=list(shown), total=len(items), **paging.model_dump())
