	.text
	.globl	ADDUP
ADDUP:	balr	%r3,0
0:	l	%r2,1f-0b(%r3)
	l	%r15,0(%r2)
	l	%r2,2f-0b(%r3)
	a	%r15,0(%r2)
	l	%r2,3f-0b(%r3)
	la	%r4,3f-0b(%r3)
	ar	%r2,%r4
	a	%r15,4(%r2)
	br	%r14
	.balign	4
1:	.long	seven
2:	.long	GIVEN+4
3:	.long	GIVEN+4-.
	.data
	.long	0
seven:	.long	7
	.comm	SHARED,16,8
