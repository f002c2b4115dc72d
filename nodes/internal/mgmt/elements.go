package mgmt

import "github.com/ccnemu/ccnemu/nodes/internal/tlv"

// The elements of commands.
const (
	controlResponse   tlv.Type = 101
	statusCode        tlv.Type = 102
	statusText        tlv.Type = 103
	controlParameters tlv.Type = 104
	faceIDElement     tlv.Type = 105
	costElement       tlv.Type = 106
	strategyElement   tlv.Type = 107
	flagsElement      tlv.Type = 108
	expiryElement     tlv.Type = 109
	originElement     tlv.Type = 111
)

// The elements of datasets. Each dataset gives the numbers from 128 a meaning of its own.
const (
	recordElement    tlv.Type = 128 // a face, a prefix, a choice of strategy, or the store
	subrecordElement tlv.Type = 129 // a route or a next hop

	versionElement      tlv.Type = 128
	startElement        tlv.Type = 129
	nowElement          tlv.Type = 130
	nameTreeElement     tlv.Type = 131
	fibEntriesElement   tlv.Type = 132
	pitEntriesElement   tlv.Type = 133
	measurementsElement tlv.Type = 134
	storedElement       tlv.Type = 135
	satisfiedElement    tlv.Type = 153
	unsatisfiedElement  tlv.Type = 154

	remoteURIElement   tlv.Type = 114
	localURIElement    tlv.Type = 129
	schemeElement      tlv.Type = 131
	scopeElement       tlv.Type = 132
	persistencyElement tlv.Type = 133
	linkTypeElement    tlv.Type = 134
	mtuElement         tlv.Type = 137
	faceFilterElement  tlv.Type = 150

	inInterestsElement  tlv.Type = 144
	inDataElement       tlv.Type = 145
	outInterestsElement tlv.Type = 146
	outDataElement      tlv.Type = 147
	inBytesElement      tlv.Type = 148
	outBytesElement     tlv.Type = 149
	inNacksElement      tlv.Type = 151
	outNacksElement     tlv.Type = 152

	hitsElement     tlv.Type = 129
	missesElement   tlv.Type = 130
	capacityElement tlv.Type = 131
)

// elements is a row of elements that is being written.
type elements []byte

func (e *elements) add(t tlv.Type, value []byte) { *e = tlv.Append(*e, t, value) }

func (e *elements) addNumber(t tlv.Type, v uint64) { *e = tlv.AppendInteger(*e, t, v) }
