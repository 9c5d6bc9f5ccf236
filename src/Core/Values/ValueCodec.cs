using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Tidemark.Bytes;

namespace Tidemark.Values;

/// <summary>Values as stored: the kind, then its payload. A key is its fields' values, one after another.</summary>
internal static class ValueCodec
{
    /// <summary>Writes equal values as equal bytes, so that keys and distinct values compare by their bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteCanonical(ByteWriter writer, in Value value)
    {
        if (value.Kind == ValueKind.Text && value.Utf8Length is <= 16 and int length && value.Utf8Onwards is { Length: >= 16 } text)
        {
            // Copying a whole vector, and keeping only the text, has no branch on the length.
            Span<byte> room = writer.Reserve(18)[..18];
            room[0] = (byte)ValueKind.Text;
            room[1] = (byte)(length * 2);
            Vector128.Create(text).CopyTo(room[2..]);
            writer.Length += length + 2;
        }
        else
        {
            WriteOther(writer, value);
        }
    }

    public static void Write(ByteWriter writer, in Value value)
    {
        writer.Write((byte)value.Kind);
        switch (value.Kind)
        {
            case ValueKind.Null:
                break;
            case ValueKind.Text or ValueKind.Json:
                writer.WriteBlock(value.Utf8);
                break;
            case ValueKind.Big:
                writer.WriteBlock(value.ToBig().Digits.ToByteArray());
                writer.WriteVarint(value.ToBig().Scale);
                break;
            case ValueKind.Decimal:
                writer.WriteVarint(value.Bits);
                writer.WriteVarint(value.Scale);
                break;
            case ValueKind.Object:
                throw new InvalidOperationException("An object of the user's own type cannot be stored as a value.");
            default:
                writer.WriteVarint(value.Bits);
                break;
        }
    }

    /// <summary>Reads one value, copying its text to the end of <paramref name="scratch"/>.</summary>
    public static Value Read(ref ByteReader reader, ByteWriter scratch)
    {
        var kind = (ValueKind)reader.ReadByte();
        if (kind is ValueKind.Text or ValueKind.Json)
        {
            int start = scratch.Length;
            scratch.Write(reader.ReadBlock());
            int length = scratch.Length - start;
            return kind == ValueKind.Text ? Value.Text(scratch.Buffer, start, length) : Value.Json(scratch.Buffer, start, length);
        }

        return kind switch
        {
            ValueKind.Null => Value.Null,
            ValueKind.Boolean => Value.Boolean(reader.ReadVarint() != 0),
            ValueKind.Integer => Value.Integer(reader.ReadVarint()),
            ValueKind.Decimal => Value.Decimal(reader.ReadVarint(), reader.ReadInt()),
            ValueKind.Big => Value.Exact(new BigNumber(new BigInteger(reader.ReadBlock()), reader.ReadInt())),
            ValueKind.Double => Value.Double(BitConverter.Int64BitsToDouble(reader.ReadVarint())),
            ValueKind.Timestamp => Value.Timestamp(reader.ReadVarint()),
            _ => throw new InvalidDataException($"A stored value has the unknown kind {(byte)kind}."),
        };
    }

    private static void WriteOther(ByteWriter writer, in Value value) =>
        Write(writer, value.Kind == ValueKind.Double && Numbers.TryExact(value.ToDouble(), out Value exact) ? exact : value);
}
