namespace Tidemark.Input;

/// <summary>How a source's values are encoded.</summary>
internal abstract class RecordFormat
{
    /// <summary>The format as the plan names it.</summary>
    public abstract string Name { get; }

    /// <summary>The format of a file that stands in for the topic. Binary formats are exported as JSON.</summary>
    public virtual RecordFormat InFiles => this;

    /// <summary>The format that finds the fields, in one that goes on to convert them, as a SQL table's does.</summary>
    public virtual RecordFormat Untyped => this;

    /// <summary>The same conversions over another <see cref="Untyped"/> format.</summary>
    public virtual RecordFormat WithUntyped(RecordFormat format) => format;

    /// <summary>The kind of value that a field is declared to hold, if it is. Stored, to tell whether a job has changed.</summary>
    public virtual string? DeclaredKindOf(FieldPath field) => null;

    /// <summary>A decoder for one thread, which reads these fields and no others. None of them is built in.</summary>
    public abstract IRecordDecoder CreateDecoder(IReadOnlyList<FieldPath> fields);

    /// <summary>The fields that a value holds, for telling users what was seen. Empty if it cannot be read. May be slow.</summary>
    public virtual IReadOnlyList<string> FieldsOf(ReadOnlySpan<byte> value) => [];
}

internal interface IRecordDecoder
{
    /// <summary>Sets <c>row.Values[i]</c> to field i of <c>row.Record.Value</c>, or to null where it is missing.</summary>
    /// <exception cref="InvalidRecordException">The value is malformed, or past a limit.</exception>
    /// <exception cref="DecoderNotReadyException">The same record must be tried again later.</exception>
    void Decode(Row row);

    /// <summary>
    /// Decodes the rows that hold a run's records. If one is malformed, the exception need not say why. Text must stay where it is
    /// until the run is done with, as it does in a record or in a row's scratch space.
    /// </summary>
    void DecodeAll(in LineRun run, ReadOnlySpan<Row> rows)
    {
        foreach (Row row in rows)
        {
            Decode(row);
        }
    }
}
