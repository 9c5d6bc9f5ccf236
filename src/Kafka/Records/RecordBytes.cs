using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tidemark.Input;

namespace Tidemark.Kafka.Records;

/// <summary>A record's bytes, wherever they lie. A null key or value is a span of no memory at all, which an empty one is not.</summary>
internal readonly ref struct RecordBytes(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value, ReadOnlySpan<byte> headers = default)
{
    public ReadOnlySpan<byte> Key { get; } = key;

    public ReadOnlySpan<byte> Value { get; } = value;

    /// <summary>As <see cref="RecordHeaders"/> encodes them.</summary>
    public ReadOnlySpan<byte> Headers { get; } = headers;

    public int Size => Key.Length + Value.Length + Headers.Length;

    public static RecordBytes Of(in InputRecord record) =>
        new(record.KeyLength < 0 ? default : record.Key, record.IsTombstone ? default : record.Value, record.Headers);

    public static bool IsNull(ReadOnlySpan<byte> bytes) => Unsafe.IsNullRef(ref MemoryMarshal.GetReference(bytes));

    /// <summary>The length, or −1 for null.</summary>
    public static int LengthOf(ReadOnlySpan<byte> bytes) => IsNull(bytes) ? -1 : bytes.Length;

    public static byte[]? ToArray(ReadOnlySpan<byte> bytes) => IsNull(bytes) ? null : bytes.ToArray();
}
